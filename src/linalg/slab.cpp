#include "linalg/slab.h"

#include <array>
#include <atomic>
#include <memory>
#include <new>
#include <utility>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace epreg {
namespace {

constexpr std::size_t kHugePage = std::size_t{1} << 21;
constexpr std::size_t kCacheLine = 64;

void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
#endif
}

#ifdef MADV_HUGEPAGE
#ifdef __SANITIZE_ADDRESS__
constexpr bool kMapsPages = false;  // the sanitizer guards only the heap
#else
constexpr bool kMapsPages = true;
#endif

// The system must clear each new huge page, which is a tenth of a small fit's time. So up to 32 MB
// of the smallest mappings are kept for the next slab, as malloc() would keep them.
constexpr std::size_t kSmallestMapping = 2 * kHugePage;
std::array<std::atomic<void*>, 16> kept_mappings{};

void* map_pages(std::size_t bytes) {
  for (std::atomic<void*>& slot : kept_mappings) {
    void* kept = bytes == kSmallestMapping ? slot.exchange(nullptr) : nullptr;
    if (kept != nullptr) return kept;
  }
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();
  prefer_huge_pages(start, bytes);
  return start;
}

void unmap_pages(void* start, std::size_t bytes) {
  for (std::atomic<void*>& slot : kept_mappings) {
    void* empty = nullptr;
    if (bytes == kSmallestMapping && slot.compare_exchange_strong(empty, start)) return;
  }
  munmap(start, bytes);
}
#endif

}  // namespace

void prepare_pages(void* start, std::size_t bytes) {
  prefer_huge_pages(start, bytes);
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t kPage = 4096;
  if (bytes > 16 * kPage && std::align(kPage, kPage, start, bytes) != nullptr) {
    madvise(start, bytes / kPage * kPage, MADV_POPULATE_WRITE);
  }
#endif
}

Slab::Block::Block(Index doubles) {
  const std::size_t bytes = doubles * sizeof(double);
  std::size_t alignment = kCacheLine;
  std::size_t space = bytes + kCacheLine;
#ifdef MADV_HUGEPAGE
  if (kMapsPages && bytes >= kHugePage / 8) {
    alignment = kHugePage;
    space = mapped_ = (bytes / kHugePage + 2) * kHugePage;
    start_ = map_pages(space);
  }
#endif
  if (mapped_ == 0) start_ = ::operator new(space);
  void* aligned = start_;
  data_ = static_cast<double*>(std::align(alignment, bytes, aligned, space));
}

Slab::Block& Slab::Block::operator=(Block&& other) noexcept {
  std::swap(start_, other.start_);
  std::swap(mapped_, other.mapped_);
  std::swap(data_, other.data_);
  return *this;
}

Slab::Block::~Block() {
#ifdef MADV_HUGEPAGE
  if (mapped_ > 0) unmap_pages(start_, mapped_);
#endif
  if (mapped_ == 0) ::operator delete(start_);
}

// Eigen points a map at other memory by constructing it again in place.
void Slab::empty() noexcept {
  new (static_cast<View*>(this)) View(nullptr, 0, 0, Eigen::OuterStride<>(0));
}

Slab& Slab::operator=(Slab&& other) noexcept {
  Slab taken(std::move(other));
  new (static_cast<View*>(this)) View(taken);
  block_ = std::move(taken.block_);
  return *this;
}

}  // namespace epreg
