//! Who may do what, and how much at once. Both edges send every request through one [`Gate`].

mod action;
mod caller;
pub mod cookie;
mod denial;
mod gate;
mod intake;
mod keyring;
mod link;
mod origin;
mod protocol;
mod rules;
mod stream;
mod tokens;

pub use action::Action;
pub use caller::{Caller, Role};
pub use denial::Denial;
pub use gate::{Gate, Limits};
pub use intake::GRPC_PREFIX_BYTES;
pub use keyring::Keyring;
pub use link::Link;
pub use protocol::{is_grpc, media_type};
pub use rules::{Right, methods_of};
pub use stream::Watched;
pub use tokens::{Token, TokenFile};
