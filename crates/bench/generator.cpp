// The generator of the shell loop that `verify` and `stress` are measured against.
#include <cstdlib>
#include <iostream>
#include <random>

int main(int, char **argv) {
    std::mt19937 random(std::atoi(argv[1]));
    int workers = random() % 8 + 1;
    std::cout << workers << ' ' << random() % 100000 + 1 << '\n';
    while (workers--) std::cout << random() % 20000 + 1 << ' ' << random() % 20000 + 1 << '\n';
}
