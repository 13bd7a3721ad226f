
// judge INPUT ANSWER FEEDBACK_DIR < OUTPUT. Exits 42 to accept, 43 to reject, 1 if ANSWER is at fault.
int main(int argc, char **argv) {
    if (argc < 4) return 1;
    std::ios::sync_with_stdio(false);
    const Ruling ruling = rule(argv[1], argv[2], std::cin);
    std::ofstream(std::string(argv[3]) + "/judgemessage.txt") << ruling.reason << '\n';
    return ruling.outcome == JUDGE_FAILED ? 1 : ruling.outcome == ACCEPTED ? 42 : 43;
}
