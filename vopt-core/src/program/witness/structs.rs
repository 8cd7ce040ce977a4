//! Checks that Rust takes a struct and its fields for nothing else than they are.

use super::{Standard, Type};

/// The type of a value.
pub fn type_of<T>(_: &T) -> Type<T> {
    Type::UNKNOWN
}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        impl<T> Type<$pointer> {
            /// The type that this one points to.
            pub fn peeled(self) -> Type<T> {
                Type::UNKNOWN
            }
        }
    )*};
}

pointers!(&T, Box<T>, std::rc::Rc<T>, std::sync::Arc<T>);

/// What a type has that dereferences.
pub struct Dereferences;

impl<T: std::ops::Deref> Type<T> {
    /// Hides the method of [`Otherwise`].
    pub fn target(self) -> Dereferences {
        Dereferences
    }
}

/// The methods of [`Type`] where its own do not apply.
pub trait Otherwise: Sized {
    /// The type itself, which is no pointer.
    fn peeled(self) -> Self {
        self
    }

    /// It does not dereference.
    fn target(self) -> Standard {
        Standard
    }
}

impl<T> Otherwise for Type<T> {}

/// Checks that a struct is never taken for what it dereferences to, which Rust may do unseen.
pub fn undereferenced(_: impl Undereferenced) {}

/// Only [`Standard`].
#[diagnostic::on_unimplemented(
    message = "a struct with `Deref` cannot hold values that vopt computes",
    note = "remove the `Deref`, or use the struct's fields by themselves"
)]
pub trait Undereferenced {}

all!(Undereferenced: Standard);

/// Checks that a field has the type of what it was given, so that no `Deref` lies between them.
pub fn uncoerced<T, F: Uncoerced<T>>(_: Type<T>, _: &F) {}

/// Only `T`.
#[diagnostic::on_unimplemented(
    message = "this field is a `{Self}`, and vopt does not follow how a `{T}` becomes one",
    note = "name the field's type in a `let` first"
)]
pub trait Uncoerced<T> {}

impl<T> Uncoerced<T> for T {}
