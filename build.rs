//! Compiles the API with `protox`, so that building needs no `protoc`.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use prost::Message;

const SERVICES: [&str; 6] = [
    "batchline/v1/die_service.proto",
    "batchline/v1/dispatch_service.proto",
    "batchline/v1/history_service.proto",
    "batchline/v1/order_service.proto",
    "batchline/v1/plan_service.proto",
    "batchline/v1/plant_service.proto",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed=proto");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let documented = protox::compile(SERVICES, ["proto"])?;

    // Reflection serves the comments. JSON needs none, and every command starts sooner without them.
    let mut bare = documented.clone();
    for file in &mut bare.file {
        file.source_code_info = None;
    }
    fs::write(out.join("documented.bin"), documented.encode_to_vec())?;
    fs::write(out.join("bare.bin"), bare.encode_to_vec())?;

    let mut config = tonic_prost_build::Config::new();
    config.enable_type_names().btree_map(["."]);
    // Programs rely on these traits, which prost does not derive for a message with a list of messages.
    config.message_attribute(".batchline.v1.Shift", "#[derive(Eq, Hash)]");
    tonic_prost_build::configure().build_server(false).compile_fds_with_config(documented.clone(), config)?;

    // The servers are made apart, so that they can send a dispatch list that is encoded already.
    fs::create_dir_all(out.join("servers"))?;
    let mut config = tonic_prost_build::Config::new();
    config.extern_path(".batchline.v1", "crate::wire::v1");
    config.extern_path(".batchline.v1.WatchDispatchResponse", "crate::wire::Encoded");
    config.extern_path(".batchline.v1.GetDispatchResponse", "crate::wire::Encoded");
    let servers = tonic_prost_build::configure().build_client(false).out_dir(out.join("servers"));
    servers.compile_fds_with_config(documented, config)?;
    Ok(())
}
