//! When to try again what did not pay.

/// Lets work that does not pay rest for longer and longer.
#[derive(Clone, Default)]
pub(crate) struct Pace {
    rest: u32,
    /// The turns that it still sits out.
    pub left: u32,
}

impl Pace {
    pub fn is_due(&mut self) -> bool {
        let due = self.left == 0;
        self.left = self.left.saturating_sub(1);
        due
    }

    pub fn record(&mut self, paid: bool, longest: u32) {
        self.rest = if paid { self.rest / 4 } else { (2 * self.rest + 1).min(longest) };
        self.left = if paid { 0 } else { self.rest };
    }
}
