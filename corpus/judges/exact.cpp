// Raise the rate one worker at a time, keeping the least qualified whom the budget covers.
// Rates and costs are compared as fractions: doubles cannot tell some of them apart.
#include <algorithm>
#include <cstdio>
#include <queue>
#include <vector>

struct Worker {
    long long salary, qualification;
    int number;
};

int main() {
    int size;
    long long budget;
    if (std::scanf("%d %lld", &size, &budget) != 2) return 1;
    std::vector<Worker> workers(size);
    int numbered = 0;
    for (Worker &worker : workers) {
        if (std::scanf("%lld %lld", &worker.salary, &worker.qualification) != 2) return 1;
        worker.number = ++numbered;
    }
    std::sort(workers.begin(), workers.end(), [](const Worker &left, const Worker &right) {
        return left.salary * right.qualification < right.salary * left.qualification;
    });

    struct {
        size_t count = 0, accepting = 0;
        long long numerator = 0, denominator = 1;
    } best;
    std::priority_queue<long long> kept;
    long long units = 0;
    size_t accepting = 0;
    for (const Worker &captain : workers) {
        accepting++;
        kept.push(captain.qualification);
        units += captain.qualification;
        for (; captain.salary * units > budget * captain.qualification; kept.pop()) units -= kept.top();
        const long long numerator = captain.salary * units;
        const bool is_cheaper = numerator * best.denominator < best.numerator * captain.qualification;
        if (kept.size() > best.count || (kept.size() == best.count && is_cheaper))
            best = {kept.size(), accepting, numerator, captain.qualification};
    }

    workers.resize(best.accepting);
    std::nth_element(workers.begin(), workers.begin() + best.count, workers.end(),
                     [](const Worker &left, const Worker &right) { return left.qualification < right.qualification; });
    workers.resize(best.count);
    std::printf("%zu\n", best.count);
    for (const Worker &worker : workers) std::printf("%d\n", worker.number);
}
