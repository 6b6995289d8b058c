#include "parallel/pool.h"

#include <cblas.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "error.h"
#include "parallel/allowance.h"

namespace chronopde::parallel {
namespace {

struct Job {
  const std::function<void(int)>& task;
  const int count;
  const Job* const parent;
  const std::int32_t* const stopFlag;
  int claimed = 0;
  int finished = 0;
  std::exception_ptr failure = nullptr;

  bool descendsFrom(const Job* ancestor) const {
    const Job* job = this;
    while (job && job != ancestor) job = job->parent;
    return job == ancestor;
  }
};

thread_local const Job* currentJob = nullptr;
thread_local const std::int32_t* ownStopFlag = nullptr;

const std::int32_t* currentStopFlag() { return currentJob ? currentJob->stopFlag : ownStopFlag; }

void runUnlessStopped(const std::function<void(int)>& task, int index) {
  const std::int32_t* const flag = currentStopFlag();
  if (flag && __atomic_load_n(flag, __ATOMIC_RELAXED)) throw Error(Failure::internal, "the computation was stopped");
  task(index);
}

// Tasks are claimed one at a time, and a caller waits only for those that are already running. A helper that the
// scheduler leaves without a core therefore holds up no more than the task in its hands.
class Pool {
 public:
  Pool() { setBudget(defaultThreadCount()); }

  int budget() const { return budget_; }

  void setBudget(int count) {
    const std::lock_guard lock(mutex_);
    budget_ = count;
    if (openblas_get_num_threads() != count) openblas_set_num_threads(count);
    budgetChanged_.notify_all();
  }

  void run(int count, const std::function<void(int)>& task) {
    Job job{task, count, currentJob, currentStopFlag()};
    std::unique_lock lock(mutex_);
    startHelpers();
    open_.push_back(&job);
    announce();
    while (job.finished < count) {
      if (!runOne(lock, &job)) awaitNews(lock);
    }
    if (job.failure) std::rethrow_exception(job.failure);
  }

 private:
  void startHelpers() {
    try {
      for (; helpers_ + 1 < budget_; ++helpers_) std::thread(&Pool::help, this, helpers_ + 1).detach();
    } catch (const std::system_error&) {
      // The system allows no more threads; those that exist do the work.
      budget_ = helpers_ + 1;
    }
  }

  void help(int rank) {
    std::unique_lock lock(mutex_);
    for (;;) {
      budgetChanged_.wait(lock, [&] { return rank < budget_; });
      if (!runOne(lock, nullptr)) awaitNews(lock);
    }
  }

  // Runs a task of the oldest open job at or below `scope`, which in a recursion is the largest piece of work.
  bool runOne(std::unique_lock<std::mutex>& lock, const Job* scope) {
    const auto found = std::find_if(open_.begin(), open_.end(), [&](Job* job) { return job->descendsFrom(scope); });
    if (found == open_.end()) return false;
    Job& job = **found;
    const int index = job.claimed++;
    if (job.claimed == job.count) open_.erase(found);
    const bool abandoned = job.failure != nullptr;
    lock.unlock();

    std::exception_ptr failure;
    const Job* const outer = currentJob;
    currentJob = &job;
    try {
      if (!abandoned) runUnlessStopped(job.task, index);
    } catch (...) {
      failure = std::current_exception();
    }
    currentJob = outer;

    relock(lock);
    if (failure && !job.failure) job.failure = failure;
    if (++job.finished == job.count) announce();
    return true;
  }

  void announce() {
    ++news_;
    newsArrived_.notify_all();
  }

  // The gaps inside a run are shorter than a sleep and a wake-up, so look again for a moment before sleeping.
  void awaitNews(std::unique_lock<std::mutex>& lock) {
    const unsigned seen = news_;
    lock.unlock();
    const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(50);
    while (news_ == seen && std::chrono::steady_clock::now() < until) {
    }
    relock(lock);
    newsArrived_.wait(lock, [&] { return news_ != seen; });
  }

  // The mutex is held for a few instructions at a time.
  static void relock(std::unique_lock<std::mutex>& lock) {
    for (int attempt = 0; attempt < 100; ++attempt) {
      if (lock.try_lock()) return;
    }
    lock.lock();
  }

  std::mutex mutex_;
  std::condition_variable newsArrived_;
  std::condition_variable budgetChanged_;
  std::vector<Job*> open_;
  std::atomic<unsigned> news_{0};
  std::atomic<int> budget_{1};
  int helpers_ = 0;
};

// Never destroyed: its threads outlive every worker, and may be asleep in it when the process exits.
Pool& pool() {
  static Pool* const instance = new Pool;
  return *instance;
}

}  // namespace

int threadCount() { return pool().budget(); }

void setThreadCount(int count) { pool().setBudget(std::clamp(count, 1, maxThreads)); }

void watchStopFlag(const std::int32_t* flag) {
  ownStopFlag = flag;
#ifdef __GLIBC__
  // Such a thread may be ended in the middle of its work, and glibc would keep all that it frees then in an arena.
  struct Trimmer {
    ~Trimmer() { malloc_trim(0); }
  };
  thread_local Trimmer atThreadExit;
#endif
}

void run(int count, const std::function<void(int)>& task) {
  if (count > 1 && threadCount() > 1) return pool().run(count, task);
  for (int index = 0; index < count; ++index) runUnlessStopped(task, index);
}

}  // namespace chronopde::parallel
