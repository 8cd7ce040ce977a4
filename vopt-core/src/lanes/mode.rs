//! The processor's floating-point mode.
//!
//! Every bound assumes that doubles round to nearest and keep their subnormals. A library that was
//! built with fast-math leaves a whole process flushing those to zero, so each way into the
//! arithmetic sets the standard mode for its duration.
#![allow(unsafe_code)]

use std::hint::black_box;
use std::marker::PhantomData;

#[cfg(any(target_arch = "x86_64", target_arch = "x86"))]
mod register {
    pub type Word = u32;
    /// The bits of MXCSR for flushing results, for the rounding mode, and for flushing operands.
    pub const UNUSUAL: Word = 0x8000 | 0x6000 | 0x0040;

    #[inline(always)]
    pub fn read() -> Word {
        let mut word = 0;
        // SAFETY: it stores four bytes in a local of that size.
        unsafe {
            std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags))
        };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: the word is one that was read from the register, with no reserved bit changed.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    pub type Word = u64;
    /// The bits of FPCR for flushing, for the rounding mode, and for the alternate behaviours.
    pub const UNUSUAL: Word = 1 << 24 | 3 << 22 | 3;

    #[inline(always)]
    pub fn read() -> Word {
        let word;
        // SAFETY: any program may read this register.
        unsafe {
            std::arch::asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags))
        };
        word
    }

    pub fn write(word: Word) {
        // SAFETY: the word is one that was read from the register, with no reserved bit changed.
        unsafe { std::arch::asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

/// On other processors the mode is found by experiment, and an unusual one is refused.
#[cfg(not(any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64")))]
mod register {
    use std::hint::black_box;

    pub type Word = u8;
    pub const UNUSUAL: Word = 1;

    pub fn read() -> Word {
        let (one, quarter) = (black_box(1.0f64), black_box(f64::EPSILON / 4.0));
        let nearest = one + quarter == 1.0 && one + 3.0 * quarter > 1.0;
        let gradual = black_box(black_box(f64::MIN_POSITIVE) / 2.0) * 2.0 == f64::MIN_POSITIVE;
        Word::from(!(nearest && gradual))
    }

    pub fn write(_: Word) {
        panic!("vopt proves nothing while subnormals are flushed or the rounding mode is changed");
    }
}

/// Keeps its thread in the standard mode, and then puts back the mode that it found.
pub(crate) struct Standard {
    found: register::Word,
    on_this_thread: PhantomData<*const ()>,
}

impl Standard {
    #[inline]
    pub fn enter() -> Self {
        let found = register::read();
        if found & register::UNUSUAL != 0 {
            register::write(found & !register::UNUSUAL);
        }
        Self { found, on_this_thread: PhantomData }
    }
}

impl Drop for Standard {
    #[inline]
    fn drop(&mut self) {
        if self.found & register::UNUSUAL != 0 {
            register::write(self.found);
        }
    }
}

/// Sets the standard mode again, after a user's code has run within a [`Standard`].
pub(crate) fn reassert() {
    std::mem::forget(Standard::enter());
}

/// Does a short piece of arithmetic on `input` in the standard mode.
#[inline(always)]
pub(crate) fn standard<I, O>(input: I, work: impl Fn(I) -> O) -> O {
    /// The compiler may move arithmetic across a change of mode, but not out from between two
    /// black boxes.
    #[cold]
    #[inline(never)]
    fn switched<I, O>(input: I, work: &dyn Fn(I) -> O) -> O {
        let _mode = Standard::enter();
        black_box(black_box(work)(black_box(input)))
    }
    if register::read() & register::UNUSUAL == 0 { work(input) } else { switched(input, &work) }
}

/// Runs `work` in each unusual mode. For the project's own tests.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub fn in_unusual_modes(work: &mut dyn FnMut()) {
    let found = register::read();
    let (flush, shift) = if cfg!(target_arch = "x86_64") { (0x8040, 13) } else { (1 << 24, 22) };
    for bits in [flush, 1 << shift, 2 << shift, 3 << shift] {
        register::write(found | bits);
        black_box(&mut *work)();
        let left = register::read();
        register::write(found);
        assert_eq!(left & register::UNUSUAL, bits, "the caller's mode is put back");
    }
}
