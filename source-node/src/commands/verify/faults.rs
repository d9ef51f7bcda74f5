//! What `verify` has found wrong.

const SHOWN: usize = 20;

#[derive(Default)]
pub struct Faults {
    pub first: Vec<String>,
    pub count: u64,
}

impl Faults {
    pub fn add(&mut self, fault: String) {
        self.count += 1;
        if self.first.len() < SHOWN {
            self.first.push(fault);
        }
    }
}
