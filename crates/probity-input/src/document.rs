//! Reads a file that a person wrote, such as a policy.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use probity_model::TextFile;
use probity_model::toml_reader::MAX_TOML_BYTES;

use crate::InputError;
use crate::bytes::decode::marked_encoding;

/// The text of a file in UTF-8, or in the UTF-16 that Windows tools write.
pub fn read_document(path: &Path) -> Result<String, InputError> {
    let (name, mut bytes) = (path.to_string_lossy(), Vec::new());
    let read = File::open(path).and_then(|file| file.take(MAX_TOML_BYTES as u64 + 1).read_to_end(&mut bytes));
    if read.map_err(|error| InputError::io(&name, &error))? > MAX_TOML_BYTES {
        return Err(InputError::whole(&name, "is over the limit of 16 MiB"));
    }
    if let Some(encoding) = marked_encoding(&bytes).filter(|&found| found != encoding_rs::UTF_8) {
        let mark = encoding_rs::Encoding::for_bom(&bytes).map_or(0, |(_, length)| length);
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        return text.map(Into::into).ok_or_else(|| InputError::whole(&name, "starts as UTF-16, but is damaged"));
    }
    String::from_utf8(bytes).map_err(|error| {
        let line = memchr::memchr_iter(b'\n', &error.as_bytes()[..error.utf8_error().valid_up_to()]).count() + 1;
        InputError::at(&name, line as u64, "this line is not UTF-8; save the file as UTF-8")
    })
}

/// [`read_document`], with the file's name.
pub fn read_text_file(path: &Path) -> Result<TextFile, InputError> {
    Ok(TextFile { file: path.to_string_lossy().into_owned(), text: read_document(path)? })
}
