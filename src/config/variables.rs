//! Which variables of the environment are settings.

pub(super) const PREFIX: &str = "BATCHLINE";
/// What follows the prefix in the variables that the command line reads itself.
const RESERVED: &[&str] =
    &["_CA", "_CERT", "_CERT_KEY", "_CONFIG", "_LOG", "_SERVER", "_TOKEN", "_TOKEN_FILE"];

pub(super) fn is_setting(name: &str, value: &str) -> bool {
    let rest = name.strip_prefix(PREFIX).filter(|rest| rest.starts_with('_') && !value.is_empty());
    rest.is_some_and(|rest| !RESERVED.contains(&rest) && !describes_a_service(rest, value))
}

/// Kubernetes sets these for each Service, and Docker for each linked container, whose name begins with ours.
fn describes_a_service(name: &str, value: &str) -> bool {
    let words: Vec<_> = name.split('_').skip(1).collect();
    let is_protocol = |word: &str| ["TCP", "UDP", "SCTP"].iter().any(|it| it.eq_ignore_ascii_case(word));
    let names_a_port = |words: &[&str]| matches!(words, ["PORT", number, protocol] if number.parse::<u16>().is_ok() && is_protocol(protocol));
    // A setting has two underscores after its section.
    let before_key = words.split(|word| word.is_empty()).next().unwrap_or_default();
    match words.as_slice() {
        [.., "SERVICE", "HOST"] => true,
        [.., "PORT"] if value.split_once("://").is_some_and(|(scheme, _)| is_protocol(scheme)) => true,
        [.., "NAME"] if before_key == words && value.starts_with('/') => true,
        _ => {
            before_key.contains(&"ENV")
                || words.windows(2).any(|it| it == ["SERVICE", "PORT"])
                || words.windows(3).any(names_a_port)
        }
    }
}

#[test]
fn a_services_variables_are_passed_over_and_a_misspelt_setting_is_not() {
    let is_setting = |line: &str| {
        line.split_once('=').is_some_and(|(name, value)| is_setting(&format!("{PREFIX}_{name}"), value))
    };
    let passed_over = "SERVICE_HOST=10.0.0.1 SERVICE_PORT=50051 SERVICE_PORT_GRPC=50051 PORT=tcp://10.0.0.1:50051 \
        PORT_50051_TCP=tcp://10.0.0.1:50051 PORT_50051_TCP_PROTO=tcp PORT_53_UDP_ADDR=10.0.0.1 SERVER_PORT=tcp://10.0.0.1:1 \
        WEB_SERVICE_HOST=10.0.0.2 NAME=/mes/batchline ENV_PATH=/bin ENV_BATCHLINE_SERVER__LISTEN=:1";
    assert_eq!(passed_over.split(' ').find(|line| is_setting(line)), None);
    let taken = "PORT=50051 SERVER__PORT=1 SERVER_LISTEN=:1 SERVICE__LISTEN=:1 DATABASE=x NAME=x IMPORT__NAME=/x SERVER__LISTEN=:1";
    assert_eq!(taken.split(' ').find(|line| !is_setting(line)), None);
}
