// Rules on an output as `hiring check` does. Within the contest's limits every product fits 64 bits.
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

struct Worker {
    long long salary, qualification;
};

struct Team {
    long long count = -1, units = 0;
    Worker dearest{0, 1};
    std::string fault;
};

enum Outcome { ACCEPTED, RIGHT_COUNT_ONLY, REJECTED, JUDGE_FAILED };

struct Ruling {
    Outcome outcome;
    std::string reason;
};

// UTF-8 without a byte-order mark. Without one, UTF-16 shows in the zero byte of the first character.
static std::string as_utf8(const std::string &raw) {
    if (raw.compare(0, 3, "\xEF\xBB\xBF") == 0) return raw.substr(3);
    if (raw.size() < 2) return raw;
    const auto byte = [&](size_t at) -> unsigned { return (unsigned char)raw[at]; };
    const auto is_ascii = [&](size_t at) { return 1 <= byte(at) && byte(at) < 0x80; };
    const bool is_marked = byte(0) + byte(1) == 0xFF + 0xFE;
    const bool is_big_endian = is_marked ? byte(0) == 0xFE : byte(0) == 0 && is_ascii(1);
    if (!is_marked && !is_big_endian && !(is_ascii(0) && byte(1) == 0)) return raw;
    std::string text;
    for (size_t at = is_marked ? 2 : 0; at + 1 < raw.size(); at += 2) {
        const unsigned unit = byte(at + !is_big_endian) << 8 | byte(at + is_big_endian);
        if (unit >= 0x800) text += {char(0xE0 | unit >> 12), char(0x80 | (unit >> 6 & 0x3F))};
        else if (unit >= 0x80) text += char(0xC0 | unit >> 6);
        text += char(unit < 0x80 ? unit : 0x80 | (unit & 0x3F));
    }
    return raw.size() % 2 == 0 ? text : text + '?';
}

class Words {
    std::string text;
    size_t at = 0;

    // The bytes of the white space here: any that Unicode knows, or a lone no-break space.
    size_t space() const {
        const unsigned char first = text[at];
        if (first < 0xC2) return first == ' ' || (9 <= first && first <= 13) || first == 0xA0;
        const std::string two = text.substr(at, 2), three = text.substr(at, 3);
        if (two == "\xC2\x85" || two == "\xC2\xA0") return 2;
        const unsigned char last = three.size() == 3 ? three[2] : 0;
        if (two == "\xE2\x80" && ((0x80 <= last && last <= 0x8A) || last == 0xA8 || last == 0xA9 || last == 0xAF)) return 3;
        return three == "\xE1\x9A\x80" || three == "\xE2\x81\x9F" || three == "\xE3\x80\x80" ? 3 : 0;
    }

public:
    explicit Words(std::istream &source) {
        std::ostringstream all;
        all << source.rdbuf();
        text = as_utf8(all.str());
    }

    bool has_ended() {
        while (at < text.size() && space() > 0) at += space();
        return at == text.size();
    }

    // The next word as a number, or -1.
    long long number() {
        if (has_ended()) return -1;
        const size_t start = at;
        while (at < text.size() && space() == 0) at++;
        const std::string word = text.substr(start, at - start);
        if (word.size() > 8 || word.find_first_not_of("0123456789") != std::string::npos) return -1;
        return word.size() > 1 && word[0] == '0' ? -1 : std::stoll(word);
    }
};

static Team read_team(std::istream &source, const std::vector<Worker> &workers, long long budget) {
    const long long size = workers.size();
    Words words(source);
    Team team;
    const auto faulty = [&](const char *fault) { return team.fault = fault, team; };
    team.count = words.number();
    if (team.count < 0 || team.count > size) return faulty("the count is missing or out of range");
    std::vector<bool> hired(size);
    for (long long listed = 0; listed < team.count; listed++) {
        const long long index = words.number() - 1;
        if (index < 0 || index >= size) return faulty("a worker's number is missing or out of range");
        if (hired[index]) return faulty("a worker is listed twice");
        hired[index] = true;
        const Worker worker = workers[index];
        team.units += worker.qualification;
        if (worker.salary * team.dearest.qualification > team.dearest.salary * worker.qualification)
            team.dearest = worker;
    }
    if (!words.has_ended()) return faulty("text follows the list");
    if (team.dearest.salary * team.units > budget * team.dearest.qualification)
        return faulty("the team is over budget");
    return team;
}

static Ruling rule(const char *input_path, const char *answer_path, std::istream &output) {
    std::ifstream input(input_path), answer(answer_path, std::ios::binary);
    long long size = 0, budget = 0;
    input >> size >> budget;
    std::vector<Worker> workers(size);
    for (Worker &worker : workers) input >> worker.salary >> worker.qualification;
    if (!input) return {JUDGE_FAILED, "cannot read the input"};

    const Team best = read_team(answer, workers, budget), given = read_team(output, workers, budget);
    if (!best.fault.empty()) return {JUDGE_FAILED, "in the answer file, " + best.fault};
    const Outcome wrong = given.count == best.count ? RIGHT_COUNT_ONLY : REJECTED;
    if (!given.fault.empty()) return {wrong, given.fault};
    if (given.count < best.count) return {wrong, "a larger team is affordable"};
    const long long given_cost = given.dearest.salary * given.units * best.dearest.qualification;
    const long long best_cost = best.dearest.salary * best.units * given.dearest.qualification;
    if (given.count > best.count || given_cost < best_cost) return {JUDGE_FAILED, "the output beats the answer file"};
    if (given_cost > best_cost) return {wrong, "a team of this size can be had for less"};
    return {ACCEPTED, "accepted"};
}
