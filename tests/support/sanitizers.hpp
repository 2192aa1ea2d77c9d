// COMETNAV_SANITIZED is 1 under AddressSanitizer or ThreadSanitizer, and otherwise 0.
#pragma once

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define COMETNAV_SANITIZED 1
#elif defined(__has_feature)
#define COMETNAV_SANITIZED (__has_feature(address_sanitizer) || __has_feature(thread_sanitizer))
#else
#define COMETNAV_SANITIZED 0
#endif
