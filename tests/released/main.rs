//! Every released Rust item, named with its exact type. README.md explains the folder.
//!
//! The compiler does the checking: this crate fails to build when an item is gone or has changed,
//! whichever private module defines it. Nothing is matched in full, so additions pass.

/// The type implements each of the traits.
macro_rules! implements {
    ($type:ty: $($bound:path),+) => {{
        fn check<Checked: $($bound +)+>() {}
        check::<$type>();
    }};
}

/// The struct has a public field of this type. A raw pointer allows no coercion to another.
macro_rules! field {
    ($owner:ty, $name:tt: $type:ty) => {
        let _: fn(&mut $owner) -> *mut $type = |owner| &raw mut owner.$name;
    };
}

/// Users can write the struct as a literal: it has no private field, and is not `non_exhaustive`.
macro_rules! literal {
    ($name:ident) => {
        let _ = |base: $name| {
            let _ = $name { ..base };
        };
    };
}

/// The variant casts to this number.
macro_rules! variant {
    ($variant:path = $value:literal) => {
        const _: () = assert!($variant as i64 == $value);
    };
}

#[path = "0.1.0/rust/mod.rs"]
#[allow(dead_code, reason = "the functions only have to compile")]
#[allow(deprecated, reason = "a deprecated item must keep working too")]
#[allow(clippy::extra_unused_lifetimes, reason = "they are used in the types inside")]
#[allow(clippy::type_complexity, reason = "each type is spelled out on purpose")]
mod release_0_1_0;
