//! Hashes of what a path holds.

use blake3::{Hash, Hasher};
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::SystemTime;

const MAX_HASHED_BYTES: u64 = 64 << 20;
const PROGRAM_END_BYTES: u64 = 64 << 10;

pub fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).ok()?.modified().ok()
}

/// Of a file's content, of a folder's list of names, or of the reason why there is neither.
pub fn of_path(path: &Path) -> Hash {
    let content = || -> io::Result<Vec<u8>> {
        let metadata = fs::metadata(path)?;
        if metadata.is_dir() {
            let mut names: Vec<_> = fs::read_dir(path)?.flatten().map(|entry| entry.file_name()).collect();
            names.sort();
            Ok(format!("a folder of {names:?}").into())
        } else if metadata.is_file() && metadata.len() <= MAX_HASHED_BYTES {
            fs::read(path)
        } else {
            Ok(format!("{} bytes of {:?}", metadata.len(), metadata.modified().ok()).into())
        }
    };
    blake3::hash(&content().unwrap_or_else(|error| format!("\0{:?}", error.kind()).into()))
}

/// Reading all of Node would take longer than a warm lint. Its size and its two ends tell builds apart, as a linker
/// puts the build's id and the table of its sections there.
pub fn of_program(path: &Path) -> String {
    let ends = || -> io::Result<Hash> {
        let (mut file, mut hasher) = (File::open(path)?, Hasher::new());
        let size = file.metadata()?.len();
        for start in [0, size.saturating_sub(PROGRAM_END_BYTES)] {
            file.seek(SeekFrom::Start(start))?;
            hasher.update_reader((&file).take(PROGRAM_END_BYTES))?;
        }
        Ok(hasher.update(&size.to_le_bytes()).finalize())
    };
    ends().map_or_else(|_| format!("{:?}", modified(path)), |hash| hash.to_string())
}
