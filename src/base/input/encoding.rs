//! Bytes to text and back, with no byte lost.

use anyhow::{Context, Result, bail};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

const MARK: char = '\u{feff}';

/// How a file was saved.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    form: Form,
    has_mark: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    /// UTF-8 with bytes of a legacy code page among it, each under the character that stands for it.
    Legacy(BTreeMap<char, u8>),
}

impl Encoding {
    /// Whether the file has bytes that are not UTF-8, whose meaning was guessed.
    pub(super) fn is_legacy(&self) -> bool {
        matches!(self.form, Form::Legacy(_))
    }

    /// `text` as the file would hold it. What an edit left alone gets the bytes that it had.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len() + 3);
        for character in self.has_mark.then_some(MARK).into_iter().chain(text.chars()) {
            match &self.form {
                Form::Utf16 { big_endian } => {
                    for unit in character.encode_utf16(&mut [0; 2]) {
                        bytes.extend(if *big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() });
                    }
                }
                Form::Legacy(strays) if strays.contains_key(&character) => bytes.push(strays[&character]),
                _ => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            }
        }
        bytes
    }
}

pub fn decode(bytes: Vec<u8>) -> Result<(String, Encoding)> {
    // With no mark, UTF-16 shows in the zero halves of its first characters, which are ASCII in any format of ours.
    let (mut text, form) = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => bail!("it is saved as UTF-32; save it as UTF-8"),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => utf16(&bytes, false)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => utf16(&bytes, true)?,
        _ => String::from_utf8(bytes).map_or_else(|error| legacy(error.as_bytes()), |text| Ok((text, Form::Utf8)))?,
    };
    let has_mark = text.starts_with(MARK);
    if has_mark {
        text.remove(0);
    }
    Ok((text, Encoding { form, has_mark }))
}

fn utf16(bytes: &[u8], big_endian: bool) -> Result<(String, Form)> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let units = pairs.iter().map(|&pair| if big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) });
    match char::decode_utf16(units).collect() {
        Ok(text) if odd.is_empty() => Ok((text, Form::Utf16 { big_endian })),
        _ => bail!("it starts as UTF-16 but does not go on as such; save it as UTF-8"),
    }
}

/// Reads each byte that is not UTF-8 as Windows-1252. Where the file also has that character in UTF-8, the byte gets
/// a private-use character, so that the two can be told apart when the file is written.
fn legacy(bytes: &[u8]) -> Result<(String, Form)> {
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    let mut taken: BTreeSet<_> = valid.filter(|character| !character.is_ascii()).collect();
    let mut characters = BTreeMap::new();
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for &byte in chunk.invalid() {
            text.push(match characters.entry(byte) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(slot) => {
                    let western = encoding_rs::WINDOWS_1252.decode_without_bom_handling(&[byte]).0.chars().next();
                    let free = western.into_iter().chain('\u{f0000}'..=char::MAX).find(|&next| taken.insert(next));
                    *slot.insert(free.context("it is not text")?)
                }
            });
        }
    }
    Ok((text, Form::Legacy(characters.into_iter().map(|(byte, character)| (character, byte)).collect())))
}
