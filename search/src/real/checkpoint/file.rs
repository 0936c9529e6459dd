//! A checkpoint as bytes and as a file. The manual's page on checkpoints gives the layout.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use surebox_codec::{Format, Reader};
use surebox_narrow::DecodeError;

use super::{Checkpoint, Goal};
use crate::{Kind, Node, Region};

const FORMAT: Format = Format {
    name: "checkpoint",
    signature: *b"SUREBOXC",
    version: 1,
};

/// The goals and the kinds, each at the place of its code.
const GOALS: [Goal; 2] = [Goal::Solve, Goal::Optimize];
const KINDS: [Kind; 4] = [Kind::Unique, Kind::Exists, Kind::Inner, Kind::Unknown];

fn code<T: PartialEq>(table: &[T], value: T) -> u8 {
    table.iter().take_while(|entry| **entry != value).count() as u8
}

/// Why a checkpoint could not be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The file could not be read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is not a checkpoint that this version can use.
    #[error(transparent)]
    Decode(#[from] DecodeError),
}

impl Checkpoint {
    /// The state, exact to the bit and the same on every machine.
    pub fn to_bytes(&self) -> Vec<u8> {
        FORMAT.write(|out| {
            out.u128(self.model);
            out.size(self.variables);
            out.u8(code(&GOALS, self.goal));
            out.u8(self.is_paving.into());
            out.u64(self.layout);
            out.u64(self.nodes);
            out.f64(self.best);
            out.f64(self.tolerance);
            out.f64(self.floor);
            out.size(self.found.len());
            for region in &self.found {
                out.u8(code(&KINDS, region.kind));
                region.bounds.iter().for_each(|&x| out.interval(x));
            }
            out.size(self.pending.len());
            for node in &self.pending {
                out.u32(node.depth);
                // A box that has no meaningful priority, such as one with an empty domain, is first.
                out.f64(node.priority.max(f64::NEG_INFINITY));
                out.size(node.domains.len());
                node.domains.iter().for_each(|&x| out.interval(x));
            }
        })
    }

    /// The state that [`to_bytes`](Self::to_bytes) wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        FORMAT.read(bytes, |input| {
            let (model, variables) = (input.u128()?, input.size()?);
            Some(Self {
                model,
                variables,
                goal: *GOALS.get(usize::from(input.u8()?))?,
                is_paving: input.flag()?,
                layout: input.u64()?,
                nodes: input.u64()?,
                best: input.f64()?,
                tolerance: input.f64()?,
                floor: input.f64()?,
                found: input.list(|input| read_region(input, variables))?,
                pending: input.list(|input| {
                    let (depth, priority) = (input.u32()?, input.f64()?);
                    let node = Node::new(input.list(Reader::interval)?, depth, priority);
                    (node.domains.len() >= variables).then_some(node)
                })?,
            })
        })
    }

    /// Reads a file that [`save`](Self::save) wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        // Some other file is refused by its first bytes, however long it is.
        (&mut file).take(12).read_to_end(&mut bytes)?;
        FORMAT.open(&bytes)?;
        file.read_to_end(&mut bytes)?;
        Ok(Self::from_bytes(&bytes)?)
    }

    /// Replaces the file at `path` in one step: whenever the process or the machine dies, the file
    /// holds either its old contents or the new.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let (target, draft) = places(path.as_ref())?;
        let replace = || {
            let mut file = File::create(&draft)?;
            if let Ok(old) = fs::metadata(&target) {
                file.set_permissions(old.permissions())?;
            }
            file.write_all(&self.to_bytes())?;
            file.sync_all()?;
            fs::rename(&draft, &target)
        };
        replace().inspect_err(|_| _ = fs::remove_file(&draft))?;
        // This makes the new name durable. Not every problem can open a folder.
        if let Some(Ok(folder)) = target.parent().map(File::open) {
            let _ = folder.sync_all();
        }
        Ok(())
    }

    /// Finds out, before a long search, whether [`save`](Self::save) can write at `path`. It
    /// changes nothing there.
    pub fn check_writable(path: impl AsRef<Path>) -> io::Result<()> {
        let (_, draft) = places(path.as_ref())?;
        File::create(&draft)?;
        fs::remove_file(draft)
    }
}

fn read_region(input: &mut Reader<'_>, variables: usize) -> Option<Region> {
    Some(Region {
        kind: *KINDS.get(usize::from(input.u8()?))?,
        bounds: (0..variables)
            .map(|_| input.interval())
            .collect::<Option<_>>()?,
    })
}

/// The file that `path` stands for, and the draft that is written beside it.
fn places(path: &Path) -> io::Result<(PathBuf, PathBuf)> {
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    match fs::metadata(&target) {
        // Renaming onto a device would remove the device.
        Ok(old) if !old.is_file() => return Err(io::Error::other("it is not an ordinary file")),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        _ => {}
    }
    let mut draft = target.clone().into_os_string();
    draft.push(format!(".{}.partial", std::process::id()));
    Ok((target, draft.into()))
}
