//! Lets a search pause on time although the core has no clock.

/// The work between two looks at the shell's clock: some tens of microseconds.
const WORK_PER_LOOK: usize = 10_000;

pub struct Budget<'a> {
    should_pause: &'a mut dyn FnMut() -> bool,
    work: usize,
    spent: bool,
}

impl<'a> Budget<'a> {
    pub fn until(should_pause: &'a mut dyn FnMut() -> bool) -> Self {
        Self { should_pause, work: 0, spent: false }
    }

    /// Records work, counted very roughly in interval operations, and tells whether it is time to pause.
    #[inline]
    pub fn spend(&mut self, work: usize) -> bool {
        self.work = self.work.saturating_add(work);
        if self.work >= WORK_PER_LOOK && !self.spent {
            self.work = 0;
            self.spent = (self.should_pause)();
        }
        self.spent
    }
}
