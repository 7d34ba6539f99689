//! Messages that are encoded once and sent many times.

use prost::bytes::{Buf, BufMut, Bytes};
use prost::encoding::{DecodeContext, WireType, skip_field};
use prost::{DecodeError, Message};

/// One message, in parts that are encoded already. Protobuf merges messages that follow one another.
#[derive(Debug)]
pub(crate) struct Encoded(pub Vec<Bytes>);

impl Message for Encoded {
    fn encode_raw(&self, buffer: &mut impl BufMut) {
        self.0.iter().for_each(|part| buffer.put_slice(part));
    }

    fn encoded_len(&self) -> usize {
        self.0.iter().map(Bytes::len).sum()
    }

    fn clear(&mut self) {
        self.0.clear();
    }

    /// It is only for sending, so it knows no fields.
    fn merge_field(
        &mut self,
        tag: u32,
        kind: WireType,
        buffer: &mut impl Buf,
        context: DecodeContext,
    ) -> Result<(), DecodeError> {
        skip_field(kind, tag, buffer, context)
    }
}
