//! `batchline token`

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jiff::{SpanRelativeTo, Timestamp};
use serde_json::json;

use crate::access::{Role, Token, TokenFile};
use crate::cli::shared::config_file;
use crate::cli::shared::output::{self, Table};
use crate::config::{FromText, LocalTime};
use crate::model::{Moment, Plant, Violations};

/// Create, list and revoke the tokens of a daemon on this machine, running or not
#[derive(clap::Args)]
pub struct Tokens {
    /// The daemon's config, whose access.tokens names the token file
    #[arg(long, value_name = "FILE", env = "BATCHLINE_CONFIG", global = true)]
    config: Option<PathBuf>,
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a token and print it, this once
    Create {
        /// Whose it is, as the event log will say
        name: String,
        /// What it may do
        #[arg(long, value_parser = PossibleValuesParser::new(Role::NAMES).try_map(|name| name.parse::<Role>()))]
        role: Role,
        /// For the role station: the line, truck or oven for which it may report
        #[arg(long, value_name = "ID", required_if_eq("role", "station"))]
        station: Option<String>,
        /// When it stops working: a time in the plant's zone, or a length such as 90d [default: never]
        #[arg(long, value_name = "WHEN")]
        expires: Option<String>,
    },
    /// Show each token's name, role and expiry
    List {
        /// Print JSON, for scripts
        #[arg(long)]
        json: bool,
    },
    /// End a token, and the streams that were opened with it
    Revoke {
        /// The name that it was given
        name: String,
    },
}

impl Tokens {
    pub fn run(self) -> Result<()> {
        let config = config_file::read(self.config.as_deref())?;
        let file = TokenFile(config.access.tokens.context(
            "no token file is configured; put tokens = \"tokens.json\" under [access] in the daemon's config, \
             and name that with --config",
        )?);
        match self.action {
            Action::Create { name, role, station, expires } => {
                let mut found = Violations::default();
                found.check_id("name", &name);
                found.into_result(())?;
                if let Some(id) = &station {
                    let known: Vec<_> = config.plant.stations().map(|(_, it)| it.id.as_str()).collect();
                    let remedy = format!("use one of {}", known.join(", "));
                    ensure!(
                        known.contains(&id.as_str()),
                        "station {id:?} is not part of this plant; {remedy}"
                    );
                }
                let now = Timestamp::now();
                let expires = expires.map(|text| read_expiry(&text, now, &config.plant)).transpose()?;
                output::line(file.create(&name, role, station, now, expires)?)?;
                output::note(format_args!("Keep this token now: {} holds only its hash.", file.0.display()));
                if let Some(expires) = expires {
                    output::note(format_args!(
                        "It expires at {}.",
                        config.plant.local(Moment::from_timestamp(expires))
                    ));
                }
                Ok(())
            }
            Action::List { json } => list(file.read()?, json, &config.plant),
            Action::Revoke { name } => {
                file.revoke(&name)?;
                output::line(format_args!("Revoked {name}."))
            }
        }
    }
}

fn read_expiry(text: &str, now: Timestamp, plant: &Plant) -> Result<Timestamp> {
    let expires = match (text.parse::<jiff::Span>(), LocalTime::read(text)) {
        (Ok(length), _) => {
            let length = length.to_duration(SpanRelativeTo::days_are_24_hours()).ok();
            length
                .and_then(|length| now.checked_add(length).ok())
                .context("--expires is too long, or in months or years; give it in days")?
        }
        (_, Some(time)) => time.in_zone(&plant.time_zone)?.to_timestamp(),
        _ => bail!("--expires {text:?} is no time and no length; write it like 2027-06-30, 12h or 90d"),
    };
    ensure!(expires > now, "--expires {text:?} has passed; give a later time");
    Ok(expires)
}

fn list(tokens: Vec<Token>, as_json: bool, plant: &Plant) -> Result<()> {
    if as_json {
        let describe = |it: &Token| json!({ "name": it.name, "role": it.role, "station": it.station, "created": it.created, "expires": it.expires });
        return output::json(&tokens.iter().map(describe).collect());
    }
    let time = |time| plant.local(Moment::from_timestamp(time));
    let row = |it: Token| {
        let remark = if it.has_expired(Timestamp::now()) { " (expired)" } else { "" };
        let expires = it.expires.map_or("never".into(), |expires| time(expires) + remark);
        [it.name, it.role.to_string(), it.station.unwrap_or_default(), time(it.created), expires]
    };
    Table::new(["NAME", "ROLE", "STATION", "CREATED", "EXPIRES"], tokens.into_iter().map(row)).print()
}
