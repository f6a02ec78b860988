// Threads that share out the items of one kernel dispatch. The caller works too, as slot 0.
#pragma once
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

// One kernel of a dispatch. A dispatch of several runs them all on one item before the next, while
// its data is in the cache. A kernel leaves out the first `skipped` items, and numbers the rest
// from 0.
struct Call {
  void (*kernel)(const void* args, const Job* job);
  const void* args;
  int skipped;
};

class Pool {
 public:
  explicit Pool(int threads) {
    try {
      for (int slot = 1; slot < threads; ++slot)
        workers_.emplace_back([this, slot] { serve(slot); });
    } catch (const std::system_error&) {
      // The system grants no more threads. Results do not depend on how many there are.
    }
  }

  ~Pool() {
    closing_ = true;
    announce();
    for (std::thread& worker : workers_) worker.join();
  }

  // `calls` ends with one that has no kernel.
  void run(const Call* calls, int first, int count, int begin, int end) {
    calls_ = calls;
    parts_ = {first, 0, begin, end};
    if (count == 1) return perform(first, 0);
    next_ = first;
    end_ = first + count;
    slots_ = count;
    open_ = true;
    announce();
    work(0);
    // A worker that the system has not let run yet stays out, and nobody waits for it.
    open_ = false;
    wait_until([this] { return busy_ == 0; });
  }

 private:
  // Dispatches follow each other within microseconds, less than it takes to wake a sleeping thread.
  static constexpr int kPollsBeforeSleep = 2000;

  template <class Condition>
  void wait_until(Condition holds) {
    for (int poll = 0; poll < kPollsBeforeSleep; ++poll) {
      if (holds()) return;
      std::this_thread::yield();
    }
    std::unique_lock lock(mutex_);
    changed_.wait(lock, holds);
  }

  void wake() {
    std::lock_guard lock(mutex_);
    changed_.notify_all();
  }

  void announce() {
    ++dispatches_;
    wake();
  }

  void perform(int item, int slot) const {
    // A paused item must find its scratch memory again, whichever thread takes it up.
    if (parts_.resumes() || !parts_.finishes()) slot = item - parts_.item;
    for (const Call* call = calls_; call->kernel; ++call) {
      const Job job{item - call->skipped, slot, parts_.begin, parts_.end};
      if (job.item >= 0) call->kernel(call->args, &job);
    }
  }

  // Batches shrink toward the end, so that the threads finish together.
  void work(int slot) {
    const int shares = 8 * static_cast<int>(workers_.size() + 1);
    for (;;) {
      const int batch = greater(1, (end_ - next_) / shares);
      const int first = next_.fetch_add(batch);
      if (first >= end_) return;
      for (int item = first; item < lesser(first + batch, end_); ++item) perform(item, slot);
    }
  }

  void serve(int slot) {
    for (u64 seen = 0;;) {
      wait_until([&] { return dispatches_ != seen; });
      seen = dispatches_;
      if (closing_) return;
      ++busy_;
      // A dispatch of few items may have scratch memory for no more slots than that.
      if (open_ && slot < slots_) work(slot);
      if (--busy_ == 0) wake();
    }
  }

  std::vector<std::thread> workers_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<u64> dispatches_{0};
  std::atomic<int> next_{0}, busy_{0};
  std::atomic<bool> open_{false}, closing_{false};
  const Call* calls_ = nullptr;
  Job parts_{};  // of the first item
  int end_ = 0, slots_ = 0;
};
