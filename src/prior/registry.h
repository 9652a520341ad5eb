// Kinds that enter themselves under a name, so that each needs only a file of its own.
#ifndef EPREG_PRIOR_REGISTRY_H
#define EPREG_PRIOR_REGISTRY_H

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

#include "linalg/matrix.h"

namespace epreg {

// The borrowed vectors that state one of a kind, by name. One that is absent is empty, or null.
struct Fields {
  std::function<ConstVectorMap(const char*)> numbers;
  std::function<const int*(const char*)> integers;

  bool flag(const char* name) const { return *integers(name) != 0; }
};

template <class Made, class Kind, class... Given>
std::unique_ptr<Made> make_kind(const Fields& fields, Given... given) {
  return std::make_unique<Kind>(fields, std::move(given)...);
}

// A static object of this class is an entry.
template <class Made, class... Given>
class KindEntry {
 public:
  using Maker = std::unique_ptr<Made> (*)(const Fields&, Given...);

  KindEntry(const char* name, Maker maker) noexcept
      : name_(name), maker_(maker), earlier_(latest()) {
    latest() = this;
  }

  static Maker find(const std::string& name) {
    for (const KindEntry* entry = latest(); entry != nullptr; entry = entry->earlier_) {
      if (name == entry->name_) return entry->maker_;
    }
    throw std::invalid_argument("unknown kind: " + name);
  }

 private:
  static const KindEntry*& latest() noexcept {
    static const KindEntry* entry = nullptr;
    return entry;
  }

  const char* name_;
  Maker maker_;
  const KindEntry* earlier_;
};

}  // namespace epreg

#endif
