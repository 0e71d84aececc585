//! Plain data as a list of doubles, which can go to a worker that shares no memory. Every bit is kept.
//!
//! A parcel is read by the program that wrote it, so the format has no tags, no versions and no errors.

use std::any::Any;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{Array, SmallVec};

pub type Parcel = Vec<f64>;

pub trait Portable: Sized {
    fn pack(&self, to: &mut Packer);
    fn unpack(from: &mut Unpacker) -> Self;
}

#[derive(Default)]
pub struct Packer {
    words: Parcel,
    /// The number of each shared value that has been written, by its address.
    shared: FxHashMap<usize, usize>,
    /// Those values, so that no other takes the address of one.
    kept: Vec<Box<dyn Any>>,
}

pub struct Unpacker<'a> {
    words: std::slice::Iter<'a, f64>,
    shared: Vec<Box<dyn Any>>,
}

impl Packer {
    pub fn put(&mut self, value: &impl Portable) -> &mut Self {
        value.pack(self);
        self
    }

    /// The items, to be taken as any kind of list.
    pub fn put_all(&mut self, items: &[impl Portable]) {
        self.put(&items.len());
        items.iter().for_each(|item| item.pack(self));
    }

    pub fn into_parcel(self) -> Parcel {
        self.words
    }

    /// Writes a shared value only once: nested sharing would otherwise grow exponentially.
    fn put_shared<T: ?Sized + 'static>(&mut self, value: &Arc<T>, write: impl FnOnce(&mut Self)) {
        let address = Arc::as_ptr(value).addr();
        let known = self.shared.get(&address).copied();
        self.put(&known);
        if known.is_none() {
            write(self);
            self.shared.insert(address, self.kept.len());
            self.kept.push(Box::new(value.clone()));
        }
    }
}

impl<'a> Unpacker<'a> {
    pub fn new(parcel: &'a [f64]) -> Self {
        Self { words: parcel.iter(), shared: Vec::new() }
    }

    pub fn take<T: Portable>(&mut self) -> T {
        T::unpack(self)
    }

    fn take_all<T: Portable, List: FromIterator<T>>(&mut self) -> List {
        (0..self.take::<usize>()).map(|_| self.take()).collect()
    }

    fn take_shared<T: ?Sized + 'static>(&mut self, read: impl FnOnce(&mut Self) -> Arc<T>) -> Arc<T> {
        if let Some(known) = self.take::<Option<usize>>() {
            return Arc::clone(self.shared[known].downcast_ref().expect("a value is read as it was written"));
        }
        let value = read(self);
        self.shared.push(Box::new(value.clone()));
        value
    }
}

/// Makes a struct portable, given all of its fields.
macro_rules! portable {
    ($([$($generics:tt)*])? $name:ident $(<$($argument:ident),*>)? { $($field:ident),* }) => {
        impl<$($($generics)*)?> $crate::parcel::Portable for $name $(<$($argument),*>)? {
            fn pack(&self, to: &mut $crate::parcel::Packer) {
                $(to.put(&self.$field);)*
            }

            fn unpack(from: &mut $crate::parcel::Unpacker) -> Self {
                Self { $($field: from.take()),* }
            }
        }
    };
}
pub(crate) use portable;

macro_rules! one_word {
    ($($type:ty: $pack:expr, $unpack:expr;)*) => {$(
        impl Portable for $type {
            #[inline]
            fn pack(&self, to: &mut Packer) {
                to.words.push($pack(*self));
            }

            #[inline]
            fn unpack(from: &mut Unpacker) -> Self {
                $unpack(*from.words.next().expect("a parcel is read as it was written"))
            }
        }
    )*};
}

one_word! {
    f64: std::convert::identity, std::convert::identity;
    f32: f64::from, |word| word as f32;
    u64: f64::from_bits, f64::to_bits;
    usize: |value| f64::from_bits(value as u64), |word: f64| word.to_bits() as usize;
    u32: f64::from, |word| word as u32;
    u8: f64::from, |word| word as u8;
    bool: f64::from, |word| word != 0.0;
}

impl Portable for () {
    fn pack(&self, _: &mut Packer) {}

    fn unpack(_: &mut Unpacker) {}
}

impl<T: Portable, U: Portable> Portable for (T, U) {
    fn pack(&self, to: &mut Packer) {
        to.put(&self.0).put(&self.1);
    }

    fn unpack(from: &mut Unpacker) -> Self {
        (from.take(), from.take())
    }
}

impl<T: Portable> Portable for [T; 2] {
    fn pack(&self, to: &mut Packer) {
        to.put(&self[0]).put(&self[1]);
    }

    fn unpack(from: &mut Unpacker) -> Self {
        [from.take(), from.take()]
    }
}

impl<T: Portable> Portable for Option<T> {
    fn pack(&self, to: &mut Packer) {
        to.put(&self.is_some());
        self.iter().for_each(|value| value.pack(to));
    }

    fn unpack(from: &mut Unpacker) -> Self {
        from.take::<bool>().then(|| from.take())
    }
}

impl<T: Portable> Portable for Box<T> {
    fn pack(&self, to: &mut Packer) {
        to.put(&**self);
    }

    fn unpack(from: &mut Unpacker) -> Self {
        Self::new(from.take())
    }
}

macro_rules! list {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<$($generics)*> Portable for $type {
            fn pack(&self, to: &mut Packer) {
                to.put_all(self);
            }

            fn unpack(from: &mut Unpacker) -> Self {
                from.take_all::<T, Self>()
            }
        }
    )*};
}

list! {
    [T: Portable] Vec<T>;
    [T: Portable] Box<[T]>;
    [T: Portable, A: Array<Item = T>] SmallVec<A>;
}

impl Portable for String {
    fn pack(&self, to: &mut Packer) {
        to.put_all(self.as_bytes());
    }

    fn unpack(from: &mut Unpacker) -> Self {
        Self::from_utf8(from.take()).expect("a text is read as it was written")
    }
}

impl<T: Portable + 'static> Portable for Arc<T> {
    fn pack(&self, to: &mut Packer) {
        to.put_shared(self, |to| T::pack(self, to));
    }

    fn unpack(from: &mut Unpacker) -> Self {
        from.take_shared(|from| Self::new(from.take()))
    }
}

impl<T: Portable + 'static> Portable for Arc<[T]> {
    fn pack(&self, to: &mut Packer) {
        to.put_shared(self, |to| to.put_all(self));
    }

    fn unpack(from: &mut Unpacker) -> Self {
        from.take_shared(|from| from.take_all::<T, Self>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq)]
    struct Tree {
        name: String,
        count: Option<u64>,
        branches: Vec<Arc<Tree>>,
    }
    portable!(Tree { name, count, branches });

    #[test]
    fn shared_values_are_written_once_and_stay_shared() {
        let leaf = || Tree { name: "é".into(), count: Some(u64::MAX), branches: Vec::new() };
        let twice = |tree: Arc<Tree>| vec![tree.clone(), tree];
        let fork = |tree, _| Tree { name: String::new(), count: None, branches: twice(Arc::new(tree)) };
        let mut packer = Packer::default();
        packer.put(&(0..60).fold(leaf(), fork));
        let parcel = packer.into_parcel();
        assert!(parcel.len() < 500);
        let mut tree: Arc<Tree> = Arc::new(Unpacker::new(&parcel).take());
        for _ in 0..60 {
            assert!(Arc::ptr_eq(&tree.branches[0], &tree.branches[1]));
            tree = tree.branches[0].clone();
        }
        assert_eq!(*tree, leaf());
    }
}
