// What every exported kernel shares: C linkage, scratch memory, and no exception across the ABI.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <memory>
#include <new>

#define EXPORTED extern "C" __attribute__((visibility("default"), used))

// Each kernel and each struct that it takes exports its own declaration as text. The Python binding
// builds its types from that, so the two sides cannot drift apart.
#define KERNEL(name, ...)                                                                          \
    EXPORTED const char name##_parameters[] = #__VA_ARGS__;                                        \
    EXPORTED int name(__VA_ARGS__)
#define SHARED_STRUCT(name, ...)                                                                   \
    struct name {                                                                                  \
        __VA_ARGS__                                                                                \
    };                                                                                             \
    EXPORTED inline const char nd_##name##_fields[] = #__VA_ARGS__;                                \
    EXPORTED inline const int nd_##name##_size = sizeof(name)

#define ALWAYS_INLINE inline __attribute__((always_inline))

using Index = std::ptrdiff_t;

// Runs a kernel's body. Returns 0, or 1 when memory ran out.
template <class Body>
int guarded(Body body) {
    try {
        body();
        return 0;
    } catch (const std::bad_alloc&) {
        return 1;
    }
}

// Aligned scratch memory, left uninitialised because most of it is written before it is read.
template <class T>
class Buffer {
  public:
    explicit Buffer(Index size) : size_(size), data_(new T[size]) {}
    operator T*() const { return data_.get(); }
    void zero() { std::memset(static_cast<void*>(data_.get()), 0, size_ * sizeof(T)); }

  private:
    Index size_;
    std::unique_ptr<T[]> data_;
};
