//! Ways to say what the API has. Most are tested by the compiler.

/// Each type has these traits, and those that the compiler gives to plain data.
macro_rules! implements {
    ($($type:ty),+ => $($bounds:tt)+) => {
        const _: fn() = || {
            fn has<T>()
            where
                T: $($bounds)+,
                T: Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + 'static,
            {
            }
            $(has::<$type>();)+
        };
    };
}

/// Each type has at least these public fields.
macro_rules! fields {
    ($($type:ty { $($field:ident: $field_type:ty),* $(,)? })+) => {
        $(const _: fn($type) = |_value| { $(let _: $field_type = _value.$field;)* };)+
    };
}

/// Each function or constant has this type.
macro_rules! items {
    ($($item:expr => $type:ty;)+) => {
        $(const _: $type = $item;)+
    };
}

/// The enum begins with these variants, which have these names and are numbered from 0.
macro_rules! assert_named {
    ($enum:ident: $($variant:ident = $name:literal),+ $(,)?) => {{
        use std::fmt::{Debug, Display};
        implements!($enum => Copy + Debug + Display + Ord + std::hash::Hash);
        implements!($enum => std::str::FromStr<Err = batchline::model::UnknownName>);
        const ALL: &[$enum] = $enum::ALL;
        const NAMES: &[&str] = $enum::NAMES;
        let released = [$(($enum::$variant, const { $enum::$variant.name() }, $name)),+];
        for (number, (variant, name, released_name)) in released.into_iter().enumerate() {
            assert_eq!((variant as usize, ALL[number]), (number, variant));
            assert_eq!([name, NAMES[number], &variant.to_string()], [released_name; 3]);
            assert_eq!(released_name.parse(), Ok(variant));
        }
    }};
}
