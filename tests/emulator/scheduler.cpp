// Runs a launch with a fibre for each GPU thread. Blocks run in a shuffled order. Within a block a
// random thread runs until it reaches a collective, so code that lacks a barrier goes wrong.
// This file is never instrumented. With WITH_TSAN it tells ThreadSanitizer that the fibres are
// threads, and that only __syncwarp and __syncthreads order them: votes and shuffles do not.
#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#include "simt.h"

#ifdef WITH_TSAN
#include <sanitizer/tsan_interface.h>
#define TSAN(statement) statement
#else
#define TSAN(statement)
#endif

extern "C" void run_thread(void** arguments);

namespace {

constexpr int kStackBytes = 1 << 17, kMostThreads = 1024;
void start_fibre();

#ifdef __x86_64__
// Twenty times quicker than ucontext, which makes a system call at each switch.
struct Context {
  void* top;
};
extern "C" void switch_stack(Context* from, Context* to);
asm(R"(.text
switch_stack:
  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
  mov %rsp, (%rdi); mov (%rsi), %rsp
  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
  ret)");

void prepare(Context& context, char* stack) {
  void** top = reinterpret_cast<void**>(stack + kStackBytes) - 2;
  *top = reinterpret_cast<void*>(start_fibre);
  context.top = top - 6;
}
#else
}  // namespace
#include <ucontext.h>
namespace {
using Context = ucontext_t;
void switch_stack(Context* from, Context* to) { swapcontext(from, to); }

void prepare(Context& context, char* stack) {
  getcontext(&context);
  context.uc_stack = {stack, 0, kStackBytes};
  makecontext(&context, start_fibre, 0);
}
#endif

struct Fibre {
  Thread thread;
  Context context;
  void* sanitizer;
};

// Successive meetings alternate between two sets of values, because a quick thread can reach the
// next before a slow one has left the last.
struct Meeting {
  int arrived, held;
  Collective kind;
  unsigned long long values[2][32];
};

struct Block {
  Fibre fibres[kMostThreads];
  Meeting meetings[kMostThreads / 32 + 1];
  int ready[kMostThreads];
  int ready_count, finished;
  char* stacks;
};

Block* block;
Fibre* running;
Context scheduler;
void** launch_arguments;
const char* fault;
TSAN(void* scheduler_sanitizer; char launch_ended;)

void pause_fibre() {
  TSAN(__tsan_switch_to_fiber(scheduler_sanitizer, __tsan_switch_to_fiber_no_sync));
  switch_stack(&running->context, &scheduler);
}

void start_fibre() {
  run_thread(launch_arguments);
  TSAN(__tsan_release(&launch_ended));
  ++block->finished;
  pause_fibre();
}

void run_block(unsigned number, unsigned threads, unsigned long long* shared,
               std::minstd_rand& random) {
  for (unsigned index = 0; index < threads; ++index) {
    Fibre& fibre = block->fibres[index];
    fibre.thread.thread.x = index;
    fibre.thread.block.x = number;
    fibre.thread.size.x = threads;
    fibre.thread.shared = shared;
    prepare(fibre.context, block->stacks + static_cast<size_t>(index) * kStackBytes);
    TSAN(fibre.sanitizer = __tsan_create_fiber(0));
    block->ready[block->ready_count++] = index;
  }
  while (block->ready_count && !fault) {
    int& chosen = block->ready[static_cast<unsigned>(random()) % block->ready_count];
    running = &block->fibres[chosen];
    chosen = block->ready[--block->ready_count];
    TSAN(__tsan_switch_to_fiber(running->sanitizer, __tsan_switch_to_fiber_no_sync));
    switch_stack(&scheduler, &running->context);
  }
  if (!fault && block->finished < static_cast<int>(threads)) {
    fault = "divergent collective: some threads wait for others that never come";
  }
}

}  // namespace

extern "C" const Thread* this_thread() { return &running->thread; }

extern "C" const unsigned long long* meet(Collective kind, unsigned mask,
                                          unsigned long long value) {
  const int index = running->thread.thread.x;
  const bool whole_block = kind == kSyncBlock || kind == kAnyInBlock;
  const int first = whole_block ? 0 : index / 32 * 32,
            size = whole_block ? running->thread.size.x : 32;
  Meeting& meeting = block->meetings[whole_block ? kMostThreads / 32 : index / 32];
  if (mask != ~0u) fault = "a collective names only part of a warp";
  if (meeting.arrived && meeting.kind != kind)
    fault = "divergent collective: threads are in different ones";
  meeting.kind = kind;
  unsigned long long* values = meeting.values[meeting.held % 2];
  if (whole_block)
    values[0] = value | (meeting.arrived ? values[0] : 0);
  else
    values[index % 32] = value;
  TSAN(if (kind <= kAnyInBlock) __tsan_release(values));
  if (++meeting.arrived == size) {
    meeting.arrived = 0;
    ++meeting.held;
    for (int member = first; member < first + size; ++member)
      block->ready[block->ready_count++] = member;
  }
  pause_fibre();
  TSAN(if (kind <= kAnyInBlock) __tsan_acquire(values));
  return values;
}

// Returns what went wrong, or null.
extern "C" const char* launch(int blocks, int threads, int shared_bytes, void** arguments,
                              unsigned seed) {
  std::minstd_rand random(seed);
  std::vector<int> order(blocks);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), random);
  std::vector<std::pair<Block*, void*>> spent;
  launch_arguments = arguments;
  fault = nullptr;
  TSAN(scheduler_sanitizer = __tsan_get_current_fiber());
  for (const int number : order) {
    // Fresh memory for each block, so that the sanitizers see no tie between two of them.
    block = static_cast<Block*>(calloc(1, sizeof(Block)));
    block->stacks = static_cast<char*>(malloc(static_cast<size_t>(threads) * kStackBytes));
    void* shared = memset(malloc(shared_bytes), 0xA5, shared_bytes);
    run_block(number, threads, static_cast<unsigned long long*>(shared), random);
    TSAN(for (int index = 0; index < threads; ++index)
             __tsan_destroy_fiber(block->fibres[index].sanitizer));
    spent.push_back({block, shared});
    if (fault) break;
#ifndef WITH_TSAN
    free(std::exchange(block->stacks, nullptr));
#endif
  }
  TSAN(__tsan_acquire(&launch_ended));
  for (const auto& [done, shared] : spent) {
    free(shared);
    free(done->stacks);
    free(done);
  }
  return fault;
}
