//! Spaces out the uses of a costly method while it keeps failing.

#[derive(Clone, Copy)]
pub struct Backoff {
    /// The failures that cost no turn, and the most that are counted.
    tolerated: u32,
    most: u32,
    failures: u32,
    skips: u32,
}

impl Backoff {
    pub const fn new(tolerated: u32, most: u32) -> Self {
        Self { tolerated, most, failures: 0, skips: 0 }
    }

    pub fn is_due(&mut self) -> bool {
        let is_due = self.skips == 0;
        self.skips = self.skips.saturating_sub(1);
        is_due
    }

    pub fn record(&mut self, has_paid: bool) {
        self.failures = if has_paid { self.failures / 2 } else { (self.failures + 1).min(self.most) };
        self.skips = self.failures.saturating_sub(self.tolerated);
    }
}
