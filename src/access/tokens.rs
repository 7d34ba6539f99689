//! The token file. It holds hashes only, and is replaced whole, so a reader never sees half a change.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use jiff::Timestamp;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use super::{Caller, Role};

/// Lets a scanner for leaked secrets recognise a token.
const PREFIX: &str = "blt_";
/// With this much chance in a token, a fast hash without salt leaves nothing to guess.
const RANDOM_BYTES: usize = 32;

/// All that is kept of a token.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Token {
    pub name: String,
    pub role: Role,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub station: Option<String>,
    pub created: Timestamp,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expires: Option<Timestamp>,
    pub(super) sha256: String,
}

/// The file that `access.tokens` names. While it is missing, there are no tokens.
#[derive(Clone, Debug)]
pub struct TokenFile(pub PathBuf);

impl TokenFile {
    pub fn read(&self) -> Result<Vec<Token>> {
        let read = || {
            let tokens: Vec<Token> = match fs::read(&self.0) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
                bytes => serde_json::from_slice(&bytes?)?,
            };
            tokens.iter().try_for_each(Token::check).map(|()| tokens)
        };
        read().with_context(|| format!("cannot read the tokens in {}", self.0.display()))
    }

    /// Adds a token and returns its secret, which cannot be had again.
    pub fn create(
        &self,
        name: &str,
        role: Role,
        station: Option<String>,
        now: Timestamp,
        expires: Option<Timestamp>,
    ) -> Result<String> {
        let mut random = [0; RANDOM_BYTES];
        getrandom::fill(&mut random).map_err(|cause| anyhow!("the system gave no random bytes: {cause}"))?;
        let secret = format!("{PREFIX}{}", hex::encode(random));
        let token =
            Token { name: name.into(), role, station, created: now, expires, sha256: digest(&secret) };
        token.check()?;
        self.edit(|tokens| {
            let is_new = tokens.iter().all(|known| known.name != name);
            ensure!(is_new, "there is a token {name:?} already; revoke it first, or choose another name");
            tokens.push(token);
            Ok(secret)
        })
    }

    pub fn revoke(&self, name: &str) -> Result<()> {
        self.edit(|tokens| {
            let position = tokens.iter().position(|token| token.name == name);
            // What was typed is not repeated, in case it is the secret itself.
            let unknown = "no token has that name; `batchline token list` shows the names";
            tokens.remove(position.context(unknown)?);
            Ok(())
        })
    }

    /// The lock keeps one command from undoing another's revocation.
    fn edit<T>(&self, change: impl FnOnce(&mut Vec<Token>) -> Result<T>) -> Result<T> {
        let unwritable = || format!("cannot write the tokens in {}", self.0.display());
        let path =
            self.0.canonicalize().or_else(|_| std::path::absolute(&self.0)).with_context(unwritable)?;
        let _lock = lock(&path.with_added_extension("lock")).with_context(unwritable)?;
        let mut tokens = self.read()?;
        let outcome = change(&mut tokens)?;
        replace(&path, &serde_json::to_vec_pretty(&tokens)?).with_context(unwritable)?;
        Ok(outcome)
    }
}

impl Token {
    pub fn has_expired(&self, now: Timestamp) -> bool {
        self.expires.is_some_and(|expires| expires <= now)
    }

    pub(super) fn caller(&self) -> Caller {
        let station = self.station.as_deref().map(Into::into);
        Caller { name: self.name.as_str().into(), role: self.role, station, has_token: true }
    }

    fn check(&self) -> Result<()> {
        let fits = (self.role == Role::Station) == self.station.is_some();
        ensure!(fits, "token {:?}: the role station needs a station, and no other role takes one", self.name);
        Ok(())
    }
}

pub(super) fn digest(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

fn lock(path: &Path) -> io::Result<File> {
    let file = File::open(path).or_else(|_| File::create(path))?;
    file.lock().map(|()| file)
}

fn replace(path: &Path, json: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(json)?;
    let old = fs::metadata(path).ok();
    if let Some(old) = &old {
        file.as_file().set_permissions(old.permissions())?;
    }
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // After `sudo`, the daemon's user must still be able to read it. Other users cannot give a file away.
        let model = old.map_or_else(|| fs::metadata(folder), Ok)?;
        let _ = fchown(file.as_file(), Some(model.uid()), Some(model.gid()));
    }
    file.as_file().sync_all()?;
    file.persist(path)?;
    // Otherwise a power cut could bring a revoked token back.
    #[cfg(unix)]
    File::open(folder)?.sync_all()?;
    Ok(())
}

impl Serialize for Role {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Role {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
