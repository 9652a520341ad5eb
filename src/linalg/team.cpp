#include "linalg/team.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#ifdef __linux__
#include <pthread.h>
#include <sched.h>
#endif

namespace epreg {
namespace {

struct Cancelled : std::exception {};

// The gaps between the products of a sweep are shorter than a sleeping thread takes to wake.
constexpr std::chrono::microseconds kSpinTime{2000};

template <class Condition>
bool spin_until(Condition done) {
  const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
  do {
    for (int i = 0; i < 32768; ++i) {
      if (done()) return true;
    }
    std::this_thread::yield();
  } while (std::chrono::steady_clock::now() < deadline);
  return false;
}

// Linux can leave a new thread queued behind its creator for longer than a whole fit takes.
void keep_off_this_core([[maybe_unused]] std::thread& helper) {
#ifdef __linux__
  cpu_set_t allowed;
  const int here = sched_getcpu();
  if (here < 0 || sched_getaffinity(0, sizeof(allowed), &allowed) != 0) return;
  CPU_CLR(here, &allowed);
  if (CPU_COUNT(&allowed) > 0) {
    pthread_setaffinity_np(helper.native_handle(), sizeof(allowed), &allowed);
  }
#endif
}

}  // namespace

// Task i belongs to member i modulo the size, which keeps data in one core's cache from call to
// call. A member that has finished takes others' tasks, so a stalled helper holds nobody up.
class Team::Pool {
 public:
  explicit Pool(Team& owner) : unclaimed_(owner.size()) {
    for (int i = 0; i < owner.size(); ++i) {
      members_.push_back(std::make_unique<Team>(1, owner.kernels(), [this, i, &owner] {
        if (failed_) throw Cancelled();
        if (i == 0) owner.poll();
      }));
      members_[i]->scratch_ = i == 0 ? owner.scratch() : members_[i]->scratch();
    }
    helpers_.reserve(owner.size());
    try {
      for (int i = 1; i < owner.size(); ++i) {
        keep_off_this_core(helpers_.emplace_back([this, i] { serve(i); }));
      }
    } catch (const std::system_error&) {
      // The calling thread does the tasks of a helper that the system refused.
    }
  }
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;

  ~Pool() {
    closing_ = true;
    wake();
    for (std::thread& helper : helpers_) helper.join();
  }

  void run(Index count, const Task& task) {
    task_ = &task;
    count_ = count;
    failed_ = false;
    unfinished_ = count;
    for (Index member = 0; member < size(); ++member) unclaimed_[member] = owned_by(member);
    ++round_;
    if (sleepers_ > 0) wake();
    work(0);
    while (!spin_until([this] { return unfinished_ == 0; })) {
      guarded([this] { members_[0]->poll(); });
    }
    if (failed_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

 private:
  template <class Action>
  void guarded(Action action) {
    try {
      action();
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
  }

  Index size() const { return static_cast<Index>(members_.size()); }
  Index owned_by(Index member) const { return (count_ - member + size() - 1) / size(); }

  void work(int member) {
    for (Index turn = 0; turn < size(); ++turn) {
      const Index owner = (member + turn) % size();
      for (Index left = unclaimed_[owner]; left > 0; left = unclaimed_[owner]) {
        if (!unclaimed_[owner].compare_exchange_weak(left, left - 1)) continue;
        guarded([&] {
          members_[member]->poll();
          (*task_)(owner + (owned_by(owner) - left) * size(), *members_[member]);
        });
        --unfinished_;
      }
    }
  }

  void serve(int member) {
    Index seen = 0;
    const auto wanted = [&] { return round_ != seen || closing_; };
    while (!closing_) {
      seen = round_;
      work(member);
      if (spin_until(wanted)) continue;
      std::unique_lock<std::mutex> lock(mutex_);
      ++sleepers_;
      signal_.wait(lock, wanted);
      --sleepers_;
    }
  }

  void wake() {
    const std::lock_guard<std::mutex> lock(mutex_);
    signal_.notify_all();
  }

  std::vector<std::unique_ptr<Team>> members_;
  std::vector<std::thread> helpers_;
  const Task* task_ = nullptr;
  Index count_ = 0;
  std::exception_ptr failure_;
  std::mutex mutex_;
  std::condition_variable signal_;
  std::vector<std::atomic<Index>> unclaimed_;
  std::atomic<Index> round_{0};
  std::atomic<Index> unfinished_{0};
  std::atomic<int> sleepers_{0};
  std::atomic<bool> failed_{false};
  std::atomic<bool> closing_{false};
};

Team::Team(int threads, const Kernels& chosen, std::function<void()> interrupt)
    : threads_(threads), kernels_(chosen), interrupt_(std::move(interrupt)) {}

Team::~Team() = default;

void Team::run(Index count, const Task& task) {
  if (threads_ == 1 || count <= 1) {
    for (Index i = 0; i < count; ++i) {
      if (i > 0) poll();
      task(i, *this);
    }
    return;
  }
  if (!pool_) pool_ = std::make_unique<Pool>(*this);
  pool_->run(count, task);
}

double* Team::scratch() {
  if (scratch_ != nullptr) return scratch_;
  constexpr std::size_t kCacheLine = 64;
  std::size_t bytes = kScratchSize * sizeof(double) + kCacheLine;
  // Left uninitialised, so that a small product touches only the pages that it needs.
  storage_.reset(new double[bytes / sizeof(double)]);
  void* start = storage_.get();
  scratch_ = static_cast<double*>(std::align(kCacheLine, bytes - kCacheLine, start, bytes));
  return scratch_;
}

}  // namespace epreg
