//! The daemon's settings: a TOML file, then `BATCHLINE_` variables. Flags are the command's to apply.

mod access;
mod address;
mod calendar;
mod dies;
mod import;
mod links;
mod local_time;
mod plant;
mod retention;
mod sections;
mod shipping;
mod tags;
#[cfg(test)]
mod tests;
mod threads;
mod value_path;
mod variables;
mod written;

use config::builder::DefaultState;
use config::{ConfigBuilder, Environment, File, FileFormat};
use serde::Deserialize;

use crate::daemon::Retention;
use crate::model::{Plant, Violation, Violations};

pub(crate) use access::{AccessSection, LimitsSection, TlsSection};
pub(crate) use address::{Address, BrokerUrl};
pub(crate) use import::ImportSection;
pub(crate) use links::{ExportSection, MqttSection, WebhookSection};
pub(crate) use local_time::{LocalTime, UnclearTime};
use plant::PlantSection;
use retention::RetentionSection;
pub(crate) use sections::{DEFAULT_ADDRESS, LogFormat, PlannerSection, ServerSection};
pub(crate) use tags::{DetailTag, FlagMeaning, TagRule};
pub(crate) use threads::Threads;
pub(crate) use value_path::{PathSegment, ValuePath};
use variables::{PREFIX, is_setting};
pub(crate) use written::FromText;

/// Checked settings, with a default for each one that was not given.
#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub server: ServerSection,
    pub tls: Option<TlsSection>,
    pub access: AccessSection,
    pub limits: LimitsSection,
    pub planner: PlannerSection,
    pub retention: Retention,
    pub import: ImportSection,
    pub export: ExportSection,
    pub mqtt: MqttSection,
    pub webhooks: Vec<WebhookSection>,
    pub plant: Plant,
    /// Whether no station or recipe was given, so that `plant` is the built-in one.
    pub plant_is_default: bool,
}

/// Why the settings cannot be used.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ConfigError {
    #[error("{0}")]
    File(Violations),
    #[error("the variable {name} is not valid; write it as {PREFIX}_SECTION__KEY=value, or unset it\n{why}")]
    Variable { name: String, why: Violations },
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Document {
    server: ServerSection,
    tls: Option<TlsSection>,
    access: AccessSection,
    limits: LimitsSection,
    planner: PlannerSection,
    retention: RetentionSection,
    import: ImportSection,
    export: ExportSection,
    mqtt: MqttSection,
    webhooks: Vec<WebhookSection>,
    plant: PlantSection,
}

impl Config {
    /// Reads the text of a config file, which may be empty, and lays the environment over it.
    pub fn new(
        toml: &str,
        environment: impl IntoIterator<Item = (String, String)>,
    ) -> Result<Self, ConfigError> {
        let mut layers = config::Config::builder().add_source(File::from_str(toml, FileFormat::Toml));
        let mut config = Self::from_layers(&layers).map_err(ConfigError::File)?;
        // One layer a variable, so that an error can name the variable that caused it.
        for (name, value) in environment.into_iter().filter(|(name, value)| is_setting(name, value)) {
            let variable = Environment::with_prefix(PREFIX).prefix_separator("_").separator("__");
            layers = layers.add_source(variable.source(Some([(name.clone(), value)].into())));
            config = Self::from_layers(&layers).map_err(|why| ConfigError::Variable { name, why })?;
        }
        Ok(config)
    }

    fn from_layers(layers: &ConfigBuilder<DefaultState>) -> Result<Self, Violations> {
        let merged =
            layers.build_cloned().map_err(|error| Violation::new("syntax", error.to_string().trim_end()))?;
        let Document {
            server,
            tls,
            access,
            limits,
            planner,
            retention,
            import,
            export,
            mqtt,
            webhooks,
            plant,
        } = serde_path_to_error::deserialize(merged)
            .map_err(|error| blame(error.path().to_string(), error.into_inner()))?;
        let plant_is_default = plant.is_empty();
        let mut found = Violations::default();
        found.nest("access", access.violations());
        found.nest("limits", limits.violations());
        found.nest("planner", planner.violations());
        found.nest("export", export.violations());
        found.merge(WebhookSection::violations(&webhooks));
        let plant = match plant.into_plant() {
            Ok(plant) => plant,
            Err(violations) => {
                found.nest("plant", violations);
                return Err(found);
            }
        };
        found.nest("mqtt", mqtt.violations(&plant));
        found.into_result(Self {
            server,
            tls,
            access,
            limits,
            planner,
            retention: retention.into(),
            import,
            export,
            mqtt,
            webhooks,
            plant,
            plant_is_default,
        })
    }
}

/// Restates an error under `path`. The keys that the `config` crate gives lack the dot after an index.
fn blame(path: String, error: config::ConfigError) -> Violation {
    use config::ConfigError::{At, NotFound, Type};
    match error {
        At { error, .. } => blame(path, *error),
        Type { unexpected, expected, .. } => {
            Violation::new(path, format!("is a {unexpected}; give {expected}"))
        }
        NotFound(key) => {
            let field = key.rsplit(['.', ']']).next().unwrap_or_default();
            Violation::new(format!("{path}.{field}"), "is missing; add it")
        }
        other => Violation::new(path, other.to_string()),
    }
}
