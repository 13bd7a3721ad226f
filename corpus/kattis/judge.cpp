// Output validator: judge INPUT ANSWER FEEDBACK_DIR < OUTPUT. Exits 42 to accept, 43 to reject,
// and 1 if ANSWER is at fault. Within the contest's limits every product fits in 64 bits.
#include <cstdlib>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <string>
#include <vector>

struct Worker {
    long long salary, qualification;
};

struct Team {
    long long count = 0, units = 0;
    Worker dearest{0, 1};
};

static std::string feedback_file;

[[noreturn]] static void finish(int code, const std::string &reason) {
    std::ofstream(feedback_file) << reason << '\n';
    std::exit(code);
}

// The next word as a number, or -1.
static long long number(std::istream &text) {
    std::string word;
    if (!(text >> std::setw(10) >> word) || word.size() > 7) return -1;
    if (word.find_first_not_of("0123456789") != std::string::npos) return -1;
    return word.size() > 1 && word[0] == '0' ? -1 : std::stoll(word);
}

static Team read_team(std::istream &text, const std::vector<Worker> &workers, long long budget, int code) {
    const long long size = workers.size();
    Team team;
    team.count = number(text);
    if (team.count < 0 || team.count > size) finish(code, "the count is missing or out of range");
    std::vector<bool> hired(size);
    for (long long listed = 0; listed < team.count; listed++) {
        const long long index = number(text) - 1;
        if (index < 0 || index >= size) finish(code, "a worker's number is missing or out of range");
        if (hired[index]) finish(code, "a worker is listed twice");
        hired[index] = true;
        const Worker worker = workers[index];
        team.units += worker.qualification;
        if (worker.salary * team.dearest.qualification > team.dearest.salary * worker.qualification)
            team.dearest = worker;
    }
    if (char extra; text >> extra) finish(code, "text follows the list");
    if (team.dearest.salary * team.units > budget * team.dearest.qualification)
        finish(code, "the team is over budget");
    return team;
}

int main(int argc, char **argv) {
    if (argc < 4) return 1;
    feedback_file = std::string(argv[3]) + "/judgemessage.txt";
    std::ios::sync_with_stdio(false);
    std::ifstream input(argv[1]), answer(argv[2]);
    long long size = 0, budget = 0;
    input >> size >> budget;
    std::vector<Worker> workers(size);
    for (Worker &worker : workers) input >> worker.salary >> worker.qualification;
    if (!input) finish(1, "cannot read the input");

    const Team best = read_team(answer, workers, budget, 1);
    const Team given = read_team(std::cin, workers, budget, 43);
    if (given.count < best.count) finish(43, "a larger team is affordable");
    const long long given_cost = given.dearest.salary * given.units * best.dearest.qualification;
    const long long best_cost = best.dearest.salary * best.units * given.dearest.qualification;
    if (given.count > best.count || given_cost < best_cost) finish(1, "the output beats the answer file");
    if (given_cost > best_cost) finish(43, "a team of this size can be had for less");
    finish(42, "accepted");
}
