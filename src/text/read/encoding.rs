//! Turns bytes into text, for files and for sessions alike.
//!
//! The first bytes tell the encoding. `FF FE 28 00` is a byte order mark and `(` in UTF-16, and so
//! is `28 00` without the mark, because no input has a zero among its first two characters.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

#[derive(Clone, Copy)]
enum Encoding {
    /// A byte that is not part of a character counts as Latin-1, as in older comments.
    Utf8,
    /// The function reads one code unit, in the byte order of the input.
    Utf16(fn([u8; 2]) -> u16),
}

/// The text of a stream of bytes, piece by piece. It hands out every whole character before it waits
/// for more, because a client may wait for a reply without ending its line.
pub struct Decoder<R> {
    input: BufReader<R>,
    has_ended: bool,
    encoding: Option<Encoding>,
    /// The bytes that have been read, and not yet handed out.
    pending: Vec<u8>,
}

fn refuse<T>(cause: &str) -> io::Result<T> {
    Err(io::Error::new(ErrorKind::InvalidData, format!("{cause}; save it as UTF-8")))
}

impl<R: Read> Decoder<R> {
    pub fn new(input: R) -> Self {
        let input = BufReader::with_capacity(1 << 20, input);
        Decoder { input, has_ended: false, encoding: None, pending: vec![] }
    }

    /// The next piece of text. It is empty only at the end of the input.
    pub fn next_piece(&mut self) -> io::Result<String> {
        loop {
            if self.encoding.is_none() {
                self.encoding = self.detect()?;
            }
            let text = match self.encoding {
                Some(Encoding::Utf8) => self.take_utf8(),
                Some(Encoding::Utf16(unit)) => self.take_utf16(unit)?,
                None => String::new(),
            };
            if !text.is_empty() || self.has_ended {
                return Ok(text);
            }
            let bytes = self.input.fill_buf()?;
            let length = bytes.len();
            self.pending.extend_from_slice(bytes);
            self.input.consume(length);
            self.has_ended = length == 0;
        }
    }

    /// All of the remaining text.
    pub fn read_to_end(mut self) -> io::Result<String> {
        let next =
            || Some(self.next_piece()).filter(|piece| !piece.as_ref().is_ok_and(String::is_empty));
        std::iter::from_fn(next).collect()
    }

    /// The encoding, once enough bytes have arrived to tell. A byte order mark is dropped.
    fn detect(&mut self) -> io::Result<Option<Encoding>> {
        let (encoding, mark_length) = match self.pending[..] {
            [] | [_] | [0xEF, 0xBB] | [0xFF, 0xFE] | [0xFF, 0xFE, 0] | [0, 0] | [0, 0, 0xFE]
                if !self.has_ended =>
            {
                return Ok(None);
            }
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return refuse("it is UTF-32"),
            [0xFF, 0xFE, ..] => (Encoding::Utf16(u16::from_le_bytes), 2),
            [0xFE, 0xFF, ..] => (Encoding::Utf16(u16::from_be_bytes), 2),
            [1..=255, 0, ..] => (Encoding::Utf16(u16::from_le_bytes), 0),
            [0, 1..=255, ..] => (Encoding::Utf16(u16::from_be_bytes), 0),
            [0xEF, 0xBB, 0xBF, ..] => (Encoding::Utf8, 3),
            _ => (Encoding::Utf8, 0),
        };
        self.pending.drain(..mark_length);
        Ok(Some(encoding))
    }

    fn take_utf8(&mut self) -> String {
        // Invalid bytes at the very end may be the start of a character that is still to come.
        let last = self.pending.utf8_chunks().last().filter(|_| !self.has_ended);
        let length = self.pending.len() - last.map_or(0, |chunk| chunk.invalid().len());
        let mut text = String::with_capacity(length);
        for chunk in self.pending.drain(..length).as_slice().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
        }
        text
    }

    /// Takes the text up to the first fault. That fault is an error only once it comes first, so a
    /// session answers the commands before it.
    fn take_utf16(&mut self, unit: fn([u8; 2]) -> u16) -> io::Result<String> {
        const LONGEST_CHARACTER: usize = 4;
        let units = self.pending.as_chunks().0.iter().map(|&pair| unit(pair));
        let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
        self.pending.drain(..2 * text.encode_utf16().count());
        let most_left = if self.has_ended { 0 } else { LONGEST_CHARACTER - 1 };
        if text.is_empty() && self.pending.len() > most_left {
            return refuse("it starts like UTF-16 but is not");
        }
        Ok(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_may_be_cut_anywhere() {
        let (text, marked) = ("(é ∀ 𝔹)", "\u{feff}(é ∀ 𝔹)");
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        for text_to_save in [text, marked] {
            let ways: [Vec<u8>; 3] = [
                text_to_save.into(),
                utf16(text_to_save, u16::to_le_bytes),
                utf16(text_to_save, u16::to_be_bytes),
            ];
            for bytes in ways {
                for cut in 0..bytes.len() {
                    let decoder = Decoder::new(bytes[..cut].chain(&bytes[cut..]));
                    assert_eq!(decoder.read_to_end().unwrap(), text, "{bytes:?} at {cut}");
                }
            }
        }
    }

    #[test]
    fn the_text_before_a_fault_comes_first() {
        let mut decoder = Decoder::new(&b"a\0\0\xD8b\0"[..]);
        assert_eq!(decoder.next_piece().unwrap(), "a");
        assert!(decoder.next_piece().is_err());
    }
}
