//! The binary's memory allocator.

/// It asks for huge pages, which spare the audit's scattered reads most of their address lookups.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Gives freed memory back to the system now. The allocator would wait a second, in case it was wanted again.
pub fn release_freed_memory() {
    // SAFETY: it takes no pointer, touches no block that is in use, and may be called on any thread at any time.
    #[allow(unsafe_code, reason = "the allocator has no safe way to ask for this")]
    unsafe {
        libmimalloc_sys::mi_collect(true);
    }
}
