//! Asks the processor to start loading memory.

#![allow(unsafe_code, reason = "stable Rust has no safe prefetch")]

pub const CACHE_LINE: usize = 64;

/// Starts loading `bytes` from the start of `value`, without waiting for them.
#[inline(always)]
pub fn prefetch<T: ?Sized>(value: &T, bytes: usize) {
    let start = std::ptr::from_ref(value).cast::<i8>();
    for line in 0..bytes.div_ceil(CACHE_LINE) {
        hint(start.wrapping_add(line * CACHE_LINE));
    }
}

#[inline(always)]
fn hint(_address: *const i8) {
    // SAFETY: every x86-64 processor has the instruction. It changes no memory or register, and
    // cannot fault, whatever the address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address);
    }
    // SAFETY: the same holds of this instruction on every 64-bit ARM processor.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) _address, options(nostack, readonly, preserves_flags));
    }
}
