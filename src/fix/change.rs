//! A file's repaired bytes, as a patch or written in place.

use crate::base::input::Source;
use crate::base::{paths, scratch};
use anyhow::{Context, Result, bail};
use similar::{Algorithm, DiffTag};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

const CONTEXT_LINES: usize = 3;

pub struct Change {
    pub path: PathBuf,
    old: Vec<u8>,
    new: Vec<u8>,
}

impl Change {
    pub fn new(path: &Path, original: &Source, text: &str) -> Self {
        Self { path: path.into(), old: original.encoding.encode(&original.text), new: original.encoding.encode(text) }
    }

    /// A unified diff of the bytes, so that it applies whatever the encoding and line ends.
    pub fn diff(&self) -> Vec<u8> {
        let lines = |bytes| <[u8]>::split_inclusive(bytes, |&byte| byte == b'\n').collect::<Vec<_>>();
        let (old, new) = (lines(&self.old), lines(&self.new));
        let name = paths::display(&self.path);
        let mut diff = format!("--- {}\n+++ {}\n", header("a", &name), header("b", &name)).into_bytes();
        let operations = similar::capture_diff_slices(Algorithm::Patience, &old, &new);
        for hunk in similar::group_diff_ops(operations, CONTEXT_LINES) {
            diff.extend(format!("{}\n", similar::udiff::UnifiedHunkHeader::new(&hunk)).bytes());
            for operation in hunk {
                let (tag, removed, added) = operation.as_tag_tuple();
                match tag {
                    DiffTag::Equal => add_lines(&mut diff, b' ', &old[removed]),
                    _ => {
                        add_lines(&mut diff, b'-', &old[removed]);
                        add_lines(&mut diff, b'+', &new[added]);
                    }
                }
            }
        }
        diff
    }

    /// Writes the files, which belong together: all of them, or none if any cannot be written or has changed.
    /// Each is replaced in one step, so it is never half written.
    pub fn write_all(changes: &[&Self]) -> Result<()> {
        scratch::uninterrupted(|| {
            let staged = changes.iter().map(|change| change.stage()).collect::<Result<Vec<_>>>()?;
            for change in changes {
                if fs::read(&change.path).ok().as_ref() != Some(&change.old) {
                    bail!("{} changed while its repair was being checked", paths::display(&change.path));
                }
            }
            for (change, file) in changes.iter().zip(staged) {
                file.persist(&change.path).with_context(|| change.cannot_write())?;
            }
            Ok(())
        })
    }

    /// The new bytes in a file beside the old one, with its mode and owner.
    fn stage(&self) -> Result<tempfile::NamedTempFile> {
        let stage = || {
            let metadata = fs::metadata(&self.path)?;
            if metadata.permissions().readonly() {
                bail!("it is read-only");
            }
            let mut file = tempfile::Builder::new().prefix(".pgraph-").tempfile_in(self.path.with_file_name("."))?;
            file.write_all(&self.new)?;
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only root may give a file away; anyone else gets a file of their own, as from an editor.
                drop(fchown(file.as_file(), Some(metadata.uid()), Some(metadata.gid())));
            }
            file.as_file().set_permissions(metadata.permissions())?;
            file.as_file().sync_all()?;
            Ok(file)
        };
        stage().with_context(|| self.cannot_write())
    }

    fn cannot_write(&self) -> String {
        format!("cannot write {}", paths::display(&self.path))
    }
}

fn add_lines(diff: &mut Vec<u8>, sign: u8, lines: &[&[u8]]) {
    for line in lines {
        diff.push(sign);
        diff.extend(*line);
        if !line.ends_with(b"\n") {
            diff.extend(b"\n\\ No newline at end of file\n");
        }
    }
}

/// A file's name as Git writes it: quoted if it has special characters, and ended by a tab if it has a space.
fn header(side: &str, name: &str) -> String {
    let is_special = |character: char| character.is_ascii_control() || matches!(character, '"' | '\\');
    if !name.contains(is_special) {
        return format!("{side}/{name}{}", if name.contains(' ') { "\t" } else { "" });
    }
    let escape =
        |character| if is_special(character) { format!("\\{:03o}", character as u32) } else { character.into() };
    format!("\"{side}/{}\"", name.chars().map(escape).collect::<String>())
}
