//! The time. WebAssembly by itself has no clock, and there the standard library's would panic.

#[cfg(no_clock)]
pub(crate) use standing::Instant;
#[cfg(not(no_clock))]
pub(crate) use std::time::Instant;

#[cfg(no_clock)]
mod standing {
    use std::time::Duration;

    /// A moment on a clock that stands still, so that nothing ever falls due.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    pub(crate) struct Instant(Duration);

    impl Instant {
        pub fn now() -> Self {
            Self(Duration::ZERO)
        }

        pub fn elapsed(&self) -> Duration {
            Self::now().saturating_duration_since(*self)
        }

        pub fn checked_add(&self, span: Duration) -> Option<Self> {
            self.0.checked_add(span).map(Self)
        }

        pub fn saturating_duration_since(&self, earlier: Self) -> Duration {
            self.0.saturating_sub(earlier.0)
        }
    }

    impl std::ops::Add<Duration> for Instant {
        type Output = Self;

        fn add(self, span: Duration) -> Self {
            Self(self.0 + span)
        }
    }
}
