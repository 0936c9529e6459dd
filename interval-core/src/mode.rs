//! The processor's floating-point mode, which every rounding bound takes to be the default.

use std::hint::black_box;
use std::marker::PhantomData;

/// Holds this thread in the default floating-point mode: rounding to nearest, with subnormals and
/// no traps. Dropping it puts back the mode that it found, whatever was set meanwhile.
///
/// Loading a library that was built with fast-math turns on flush-to-zero, under which interval
/// bounds are wrong. The solvers and readers guard themselves. The operations of
/// [`Interval`](crate::Interval) are too small to, so a program that may have such a library calls
/// them within [`run`](Self::run).
///
/// ```
/// use surebox_interval_core::{DefaultMode, Interval};
///
/// let product = DefaultMode::run(|| Interval::point(1e-300) * 1e-10);
/// assert!(product.lo() > 0.0);
/// ```
#[derive(Debug)]
#[must_use = "the mode is held only until this is dropped"]
pub struct DefaultMode {
    found: register::Control,
    /// A mode belongs to one thread.
    not_send: PhantomData<*const ()>,
}

impl DefaultMode {
    /// Sets the default mode until the guard is dropped.
    ///
    /// The compiler keeps calls that have effects in order with the guard, but may move plain
    /// arithmetic across it. So this suits a function whose work is in such calls; for any other,
    /// use [`run`](Self::run).
    ///
    /// # Panics
    /// If the mode is not the default on a processor other than x86-64 and AArch64.
    #[inline]
    pub fn enter() -> Self {
        let found = register::read();
        if found != register::DEFAULT {
            register::write(register::DEFAULT);
        }
        Self {
            found,
            not_send: PhantomData,
        }
    }

    /// Runs `body` in the default mode. Around a callback, it also undoes any change of mode that
    /// the callback makes.
    ///
    /// # Panics
    /// As [`enter`](Self::enter).
    #[inline]
    pub fn run<R>(body: impl FnOnce() -> R) -> R {
        let _mode = Self::enter();
        // The inputs are opaque until the mode is set, and the result is needed before it is put
        // back, so no arithmetic between the two can move out.
        black_box(black_box(body)())
    }
}

impl Drop for DefaultMode {
    #[inline]
    fn drop(&mut self) {
        if register::read() != self.found {
            register::write(self.found);
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "only assembly reaches the register")]
mod register {
    use std::arch::asm;

    /// MXCSR, without its flags.
    pub type Control = u32;
    /// Every exception masked, rounding to nearest, and neither FTZ nor DAZ.
    pub const DEFAULT: Control = 0x1f80;
    /// These record past exceptions, and control nothing.
    const FLAGS: u32 = 0x3f;

    #[inline]
    pub fn read() -> Control {
        let mut value = 0u32;
        // SAFETY: it stores four bytes in `value`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut value, options(nostack, preserves_flags)) };
        value & !FLAGS
    }

    #[cold]
    pub fn write(value: Control) {
        // SAFETY: `value` is the default or was read from the register, so no reserved bit is set.
        // The thread gets the mode that Rust assumes, or the one that it already had.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const value, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
#[allow(unsafe_code, reason = "only assembly reaches the register")]
mod register {
    use std::arch::asm;

    /// FPCR.
    pub type Control = u64;
    /// No traps, rounding to nearest, and none of FZ, FIZ and AH.
    pub const DEFAULT: Control = 0;

    #[inline]
    pub fn read() -> Control {
        let value;
        // SAFETY: any program may read this register.
        unsafe { asm!("mrs {}, fpcr", out(reg) value, options(nostack, preserves_flags)) };
        value
    }

    #[cold]
    pub fn write(value: Control) {
        // SAFETY: the thread gets the mode that Rust assumes, or the one that it already had.
        unsafe { asm!("msr fpcr, {}", in(reg) value, options(nostack, preserves_flags)) };
    }
}

/// Elsewhere the mode is told from the results of arithmetic, and cannot be set.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    use std::hint::black_box;

    /// Whether the mode is the default.
    pub type Control = bool;
    pub const DEFAULT: Control = true;

    pub fn read() -> Control {
        let (one, nudge) = black_box((1.0, f64::EPSILON / 8.0));
        let subnormal = black_box(black_box(f64::MIN_POSITIVE) / 2.0);
        one + nudge == one && one - nudge == one && subnormal * 2.0 == f64::MIN_POSITIVE
    }

    pub fn write(_: Control) {
        panic!("interval arithmetic needs rounding to nearest, with subnormals");
    }
}
