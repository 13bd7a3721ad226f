
// checker INPUT ANSWER OUTPUT. Prints the score: as at the contest, a right count alone earns half.
int main(int argc, char **argv) {
    if (argc < 4) return 1;
    std::ifstream output(argv[3], std::ios::binary);
    const Ruling ruling = rule(argv[1], argv[2], output);
    std::cerr << ruling.reason << '\n';
    if (ruling.outcome == JUDGE_FAILED) return 1;
    std::cout << (ruling.outcome == ACCEPTED ? "1.0" : ruling.outcome == RIGHT_COUNT_ONLY ? "0.5" : "0.0") << '\n';
}
