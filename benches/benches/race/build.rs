//! Finds the peers' sources, and compiles either side into this process.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::rc::Rc;

use fiatgen_api::Loaded;
use libloading::Library;
use serde_json::Value;

use crate::Outcome;

/// The crate in `peers/`, and the packages that it names.
pub struct Peers {
    packages: Value,
}

fn cargo_for_peers(args: &[&str]) -> Outcome<Vec<u8>> {
    let folder: PathBuf = Path::new(env!("CARGO_MANIFEST_DIR")).join("peers");
    let mut cargo: Command = Command::new(env!("CARGO"));
    cargo
        .args(args)
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", peers_target())
        .env("RUSTFLAGS", "-Ctarget-cpu=native");
    succeed(&mut cargo)
}

fn peers_target() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers")
}

fn succeed(command: &mut Command) -> Outcome<Vec<u8>> {
    let Output { status, stdout, stderr } =
        command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if status.success() {
        Ok(stdout)
    } else {
        Err(format!("{command:?}: {}", String::from_utf8_lossy(&stderr)).into())
    }
}

impl Peers {
    pub fn fetch() -> Outcome<Self> {
        let metadata: Vec<u8> =
            cargo_for_peers(&["metadata", "--format-version=1", "--features=sources"])?;
        Ok(Self { packages: serde_json::from_slice::<Value>(&metadata)?["packages"].take() })
    }

    /// A path within a package.
    pub fn path(&self, package: &str, path: &str) -> Outcome<PathBuf> {
        let found =
            self.packages.as_array().and_then(|all| all.iter().find(|one| one["name"] == package));
        let manifest: &str = found
            .and_then(|one| one["manifest_path"].as_str())
            .ok_or(format!("no package {package}"))?;
        Ok(Path::new(manifest).with_file_name(path))
    }

    pub fn read(&self, package: &str, path: &str) -> Outcome<String> {
        Ok(std::fs::read_to_string(self.path(package, path)?)?)
    }

    /// Functions of the crate itself, which wraps the peers that are written in Rust.
    pub fn rust(&self, features: &str, symbols: &[&str]) -> Outcome<Rc<Loaded>> {
        cargo_for_peers(&["build", "--release", "--no-default-features", "--features", features])?;
        // Each build gets a file of its own, or the loader would hand back the one before.
        let copy: tempfile::NamedTempFile = tempfile::NamedTempFile::new()?;
        std::fs::copy(peers_target().join("release/libpeers.so"), &copy)?;
        load(copy.path(), symbols)
    }
}

/// Compiles one file, at its best for this CPU, and loads these functions from it.
pub fn library(
    compiler: &str,
    flags: &[&str],
    extension: &str,
    source: &str,
    symbols: &[impl AsRef<str>],
) -> Outcome<Rc<Loaded>> {
    let folder: tempfile::TempDir = tempfile::tempdir()?;
    let (input, output): (PathBuf, PathBuf) =
        (folder.path().join("code").with_extension(extension), folder.path().join("code.so"));
    std::fs::write(&input, source)?;
    let common: &[&str] = match extension {
        "rs" => &["--edition=2024", "--crate-type=cdylib", "-Copt-level=3", "-Ctarget-cpu=native"],
        _ => &[
            "-shared",
            "-fPIC",
            "-fno-semantic-interposition",
            "-O3",
            "-march=native",
            "-Wl,-Bsymbolic",
            "-Wl,-znoexecstack",
        ],
    };
    succeed(Command::new(compiler).args(common).args(flags).arg("-o").args([&output, &input]))?;
    load(&output, symbols)
}

fn load(path: &Path, symbols: &[impl AsRef<str>]) -> Outcome<Rc<Loaded>> {
    // SAFETY: the library holds arithmetic alone, and its symbols are only read as addresses.
    let (library, entries) = unsafe {
        let library: Library = Library::new(path)?;
        let address =
            |symbol: &str| library.get::<*const u8>(symbol.as_bytes()).map(|found| *found);
        let entries: Vec<*const u8> =
            symbols.iter().map(|symbol| address(symbol.as_ref())).collect::<Result<_, _>>()?;
        (library, entries)
    };
    Ok(Rc::new(Loaded::new(entries, Box::new(library))))
}
