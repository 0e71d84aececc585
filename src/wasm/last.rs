//! A cache of one entry: a page asks again and again about the problem that it shows.

use std::cell::RefCell;
use std::rc::Rc;

pub struct Last<Key, Value>(RefCell<Option<(Key, Rc<Value>)>>);

impl<Key: PartialEq, Value> Last<Key, Value> {
    pub const fn new() -> Self {
        Self(RefCell::new(None))
    }

    /// The value for this key, which is made only if the last one was for another.
    pub fn get<Error>(&self, key: Key, make: impl FnOnce(&Key) -> Result<Value, Error>) -> Result<Rc<Value>, Error> {
        let value = match self.0.take().filter(|(known, _)| *known == key) {
            Some((_, value)) => value,
            None => Rc::new(make(&key)?),
        };
        self.0.replace(Some((key, value.clone())));
        Ok(value)
    }
}
