//! Fetching one file whose SHA-256 is known.

use std::sync::Arc;
use std::time::Duration;

use ureq::tls::TlsConfig;

use crate::guest::{LARGEST_PROGRAM, sha256};

const TIME_LIMIT: Duration = Duration::from_secs(30);

/// The bytes from the first of `sources` that has the right ones, or what was wrong with each.
pub fn fetch(sources: &[String], wanted_sha256: &str) -> Result<Vec<u8>, Vec<String>> {
    #[allow(deprecated, reason = "ring lacks post-quantum keys, which a public file does not need")]
    let cryptography = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography).build();
    let config = ureq::Agent::config_builder().tls_config(tls).timeout_global(Some(TIME_LIMIT));
    let agent = config.build().new_agent();
    let mut faults = Vec::new();
    for source in sources {
        let body = agent.get(source).call().and_then(|mut response| {
            response.body_mut().with_config().limit(LARGEST_PROGRAM).read_to_vec()
        });
        match body {
            Ok(bytes) if sha256(&bytes) == wanted_sha256 => return Ok(bytes),
            Ok(bytes) => faults.push(format!("{source}: wrong SHA-256 ({})", sha256(&bytes))),
            Err(error) => faults.push(format!("{source}: {error}")),
        }
    }
    Err(faults)
}
