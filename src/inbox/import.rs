//! From the bytes of a dropped file to what it changed, or why it is refused.

use std::io;
use std::sync::Arc;

use crate::config::ImportSection;
use crate::daemon::{Error, Handle};
use crate::live::{Command, ImportChoices, Receipt, Refusal, State};
use crate::model::limits::ORDERS_PER_CALL;
use crate::sheet::{self, Content, Contents, Destination, Faults, Layout, Options, Setting};

const ACTOR: &str = "import folder";
const FAULTS_SHOWN: usize = 10;

/// Reads files for the plant as it is at one moment.
#[derive(Clone)]
pub(super) struct Reader {
    state: Arc<State>,
    settings: ImportSection,
}

impl Reader {
    pub fn new(state: Arc<State>, settings: &ImportSection) -> Self {
        Self { state, settings: settings.clone() }
    }

    pub fn receipts(&self) -> &[Receipt] {
        self.state.receipts()
    }

    /// Nothing for a file that has no header of either.
    pub fn content_of(&self, bytes: &[u8]) -> Option<Content> {
        [Content::Orders, Content::Dies].into_iter().find(|&content| {
            let options = self.options(content).unwrap_or_default();
            sheet::content_of(bytes, &options) == Some(content)
        })
    }

    /// The summary, or else the cause of the refusal. It fails only if the file is not to blame.
    pub async fn import(
        self,
        content: Content,
        bytes: io::Result<Vec<u8>>,
        receipts: Arc<[Receipt]>,
        daemon: &Handle,
    ) -> Result<Result<String, String>, Error> {
        let ImportSection { hold, missing, file_wins, .. } = self.settings;
        let read = tokio::task::spawn_blocking(move || self.read(content, bytes)).await;
        let contents = match read.unwrap_or_else(|fault| Err(fault.to_string())) {
            Ok(contents) => contents,
            Err(cause) => return Ok(Err(cause)),
        };
        let import = contents.update(ImportChoices { file_wins, ..ImportChoices::new(hold, missing) }).into();
        match daemon.carry_out(Command::FromFolder { import, receipts }, ACTOR.into()).await {
            Ok((_, outcome)) => Ok(Ok(contents.summary(&outcome, missing))),
            Err(Error::Refused(Refusal::Invalid(found))) => Ok(Err(first_of(contents.locate_all(&found)))),
            Err(Error::Refused(doubt @ Refusal::ManyMissing { .. })) => {
                Ok(Err(format!("{doubt}. If it is, import it on the board, which asks once more.")))
            }
            Err(error @ (Error::Store(_) | Error::ShuttingDown)) => Err(error),
            Err(error) => Ok(Err(error.to_string())),
        }
    }

    fn read(&self, content: Content, bytes: io::Result<Vec<u8>>) -> Result<Contents, String> {
        let bytes = bytes.map_err(|cause| format!("it cannot be read ({cause}); check its permissions"))?;
        let options = self.options(content).map_err(|refusal| refusal.to_string())?;
        let destination = Destination::plant(self.state.plant(), ORDERS_PER_CALL);
        let (_, contents) = sheet::read_with_outline(&bytes, Some(content), &options, destination);
        contents.map_err(first_of)
    }

    fn options(&self, content: Content) -> Result<Options, Refusal> {
        let of_config = Layout(vec![(Setting::Unknown, self.settings.unknown.to_string())]);
        let of_orders = of_config.and(self.saved(self.settings.layout.as_deref())?);
        let layout = match content {
            Content::Orders => of_orders,
            Content::Dies => of_orders.conventions().and(self.saved(self.settings.die_layout.as_deref())?),
        };
        Ok(layout.options()?)
    }

    fn saved(&self, name: Option<&str>) -> Result<Layout, Refusal> {
        let Some(name) = name else { return Ok(Layout::default()) };
        Ok(Layout::read(self.state.layout(name)?.to_vec())?)
    }
}

fn first_of(Faults(mut faults): Faults) -> String {
    let more = faults.drain(faults.len().min(FAULTS_SHOWN)..).count();
    Faults(faults).to_string() + &if more > 0 { format!("\nand {more} more") } else { String::new() }
}
