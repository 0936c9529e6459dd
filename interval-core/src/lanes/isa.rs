//! The choice of instruction set at run time.

use super::Lanes;
use super::simd::Portable;
#[cfg(target_arch = "x86_64")]
use super::simd::{Avx2, Avx512};
use super::wide::Wide;

/// A computation written once for every kind of [`Lanes`].
pub trait Kernel {
    /// What it returns.
    type Output;

    /// Runs it. Mark this, and each generic function below it, `#[inline(always)]`: only inlined
    /// code is compiled for the chosen instruction set.
    fn run<L: Lanes>(self) -> Self::Output;
}

/// An instruction set that this processor supports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Kind);

// The x86 kinds are made only after detection, and their lane types are named nowhere else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

impl Isa {
    /// The supported instruction sets, fastest first. The last is `portable`.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let native = {
            use std::arch::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("fma");
            let avx512 = avx2 && has!("avx512f") && has!("avx512dq") && has!("avx512vl");
            [avx512.then_some(Kind::Avx512), avx2.then_some(Kind::Avx2)]
        };
        #[cfg(not(target_arch = "x86_64"))]
        let native = [None];
        native
            .into_iter()
            .flatten()
            .chain([Kind::Portable])
            .map(Self)
    }

    /// The fastest supported instruction set.
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self(Kind::Portable))
    }

    /// The instruction set with this [`name`](Self::name), if it is supported.
    pub fn by_name(name: &str) -> Option<Self> {
        Self::available().find(|isa| isa.name() == name)
    }

    /// `avx512`, `avx2` or `portable`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => "avx512",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => "avx2",
            Kind::Portable => "portable",
        }
    }

    /// Runs a kernel on this instruction set's lanes.
    #[inline]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[inline(always)]
        fn on<L: Lanes, K: Kernel>(kernel: K) -> K::Output {
            L::outlined(
                #[inline(always)]
                || kernel.run::<L>(),
            )
        }
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => on::<Wide<Avx512>, K>(kernel),
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => on::<Wide<Avx2>, K>(kernel),
            Kind::Portable => on::<Wide<Portable>, K>(kernel),
        }
    }

    /// Runs plain code with this instruction set enabled, so that its loops vectorise. Mark the
    /// closure, and the functions it calls, `#[inline(always)]`.
    #[inline]
    pub fn vectorize<R>(self, body: impl FnOnce() -> R) -> R {
        struct Plain<F>(F);
        impl<R, F: FnOnce() -> R> Kernel for Plain<F> {
            type Output = R;
            #[inline(always)]
            fn run<L: Lanes>(self) -> R {
                self.0()
            }
        }
        self.run(Plain(body))
    }
}

impl Default for Isa {
    fn default() -> Self {
        Self::best()
    }
}
