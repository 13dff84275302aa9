//! Encodings and line ends.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::limits::MAX_ROW_BYTES;

/// Text in UTF-8 or Windows-1252, with no byte-order mark, whose every line ends in `\n`.
pub(crate) struct Text<'a> {
    /// The start, in which to look for a header.
    pub head: Vec<u8>,
    rest: Box<dyn Read + 'a>,
}

impl<'a> Text<'a> {
    pub(crate) fn new(bytes: &'a mut dyn Read) -> io::Result<Text<'a>> {
        let magic = first_bytes(bytes)?;
        let unmarked = match magic[..] {
            [1..=127, 0, 1..=127, 0] => Some(UTF_16LE),
            [0, 1..=127, 0, 1..=127] => Some(UTF_16BE),
            _ => None,
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(unmarked).utf8_passthru(true).strip_bom(true);
        let decoded = decoder.build(Cursor::new(magic).chain(bytes));
        let mut rest = LineEnds { inner: decoded.chain(&b"\n"[..]), after_return: false };
        let mut head = Vec::new();
        rest.by_ref().take(MAX_ROW_BYTES).read_to_end(&mut head)?;
        Ok(Text { head, rest: Box::new(rest) })
    }

    /// Everything from a place in the head on.
    pub(crate) fn from(mut self, start: usize) -> Box<dyn Read + 'a> {
        Box::new(Cursor::new(self.head.split_off(start)).chain(self.rest))
    }
}

/// Decided piece by piece, since a file's first accent may be a million rows down.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// Turns `\r\n` and `\r` into `\n`, so that lines are counted as an editor counts them.
struct LineEnds<R> {
    inner: R,
    after_return: bool,
}

impl<R: Read> Read for LineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.inner.read(buffer)?;
            if read == 0 || !(self.after_return || buffer[..read].contains(&b'\r')) {
                return Ok(read);
            }
            let mut kept = 0;
            for at in 0..read {
                let byte = buffer[at];
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!(self.after_return && byte == b'\n'));
                self.after_return = byte == b'\r';
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}

pub(super) fn first_bytes(bytes: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut magic = Vec::new();
    bytes.take(4).read_to_end(&mut magic).map(|_| magic)
}
