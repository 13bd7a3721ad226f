// A wrong solution to try `hiring` on. Its method is right, and so is its check of the budget.
// But it compares two costs as doubles, which cannot tell the closest ones apart.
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
    std::scanf("%d %lld", &size, &budget);
    std::vector<Worker> workers(size);
    for (int i = 0; i < size; i++) {
        std::scanf("%lld %lld", &workers[i].salary, &workers[i].qualification);
        workers[i].number = i + 1;
    }
    std::sort(workers.begin(), workers.end(), [](const Worker &a, const Worker &b) {
        return a.salary * b.qualification < b.salary * a.qualification;
    });

    // At each rate, the team is the least qualified of those who accept it.
    std::priority_queue<long long> team;
    long long units = 0;
    size_t best_size = 0;
    double best_cost = 0;
    int best_pool = 0;
    for (int i = 0; i < size; i++) {
        const Worker &dearest = workers[i];
        team.push(dearest.qualification);
        units += dearest.qualification;
        while (dearest.salary * units > budget * dearest.qualification) {
            units -= team.top();
            team.pop();
        }
        double cost = double(dearest.salary) / dearest.qualification * units;
        if (team.size() > best_size || (team.size() == best_size && cost < best_cost)) {
            best_size = team.size();
            best_cost = cost;
            best_pool = i + 1;
        }
    }

    std::sort(workers.begin(), workers.begin() + best_pool, [](const Worker &a, const Worker &b) {
        return a.qualification < b.qualification;
    });
    std::printf("%zu\n", best_size);
    for (size_t i = 0; i < best_size; i++) std::printf("%d\n", workers[i].number);
}
