//! Writes the output whole, or leaves the old file as it was.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::Failure;

/// Writes to a path, or to standard output for none or `-`. A reader that has left is no error.
pub fn write(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    let (result, place): (io::Result<()>, String) = match path.filter(|&path| path != "-") {
        Some(path) => (write_path(path, bytes), path.display().to_string()),
        None => (write_stream(io::stdout().lock(), bytes), "standard output".to_owned()),
    };
    let Err(error) = result else { return Ok(()) };
    let message: String = format!("cannot write to {place}: {error}");
    match error.kind() {
        ErrorKind::BrokenPipe => Ok(()),
        ErrorKind::NotFound | ErrorKind::IsADirectory | ErrorKind::NotADirectory => {
            Err(Failure::Input(format!("{message}; give -o a file in a folder that exists")))
        }
        _ => Err(Failure::Run(message)),
    }
}

fn write_stream(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(bytes)?;
    stream.flush()
}

fn write_path(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // This also refuses a loop of links, so that following them below comes to an end.
    let old: Option<Metadata> = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        found => Some(found?),
    };
    let links: Vec<PathBuf> = std::iter::successors(Some(path.to_owned()), |link| {
        Some(link.parent()?.join(fs::read_link(link).ok()?))
    })
    .collect();
    // Renaming over a device, a pipe or a file that the shell holds open would cut off its reader.
    if old.as_ref().is_some_and(|old| !old.is_file()) || links.iter().any(|l| is_descriptor(l)) {
        return write_stream(File::options().append(true).open(path)?, bytes);
    }
    replace(&links[links.len() - 1], old, bytes)
}

fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}

fn replace(path: &Path, old: Option<Metadata>, bytes: &[u8]) -> io::Result<()> {
    let folder: &Path = path.parent().unwrap_or(Path::new("."));
    // `create_new` gives the permissions of an ordinary file, where `tempfile` would be private.
    let mut new: NamedTempFile =
        tempfile::Builder::new().prefix(".fiatgen").make_in(folder, |at| File::create_new(at))?;
    new.as_file_mut().write_all(bytes)?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.persist(path)?;
    Ok(())
}
