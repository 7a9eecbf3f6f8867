//! Calls through grpcurl, which knows the API only by reflection.

use std::fs::File;
use std::io::{Seek, Write};
use std::process::Command;

use meguri_testkit::skipped;
use serde_json::Value;

use super::{Lab, said};

/// Says so if it is, as the reason for skipping the running test.
pub fn is_grpcurl_missing() -> bool {
    let is_missing = Command::new("grpcurl").arg("-version").output().is_err();
    if is_missing {
        skipped("it needs grpcurl on PATH");
    }
    is_missing
}

/// Ends the test here if there is no grpcurl.
macro_rules! needs_grpcurl {
    () => {
        if crate::support::is_grpcurl_missing() {
            return;
        }
    };
}
pub(crate) use needs_grpcurl;

impl Lab {
    /// The responses to a call of `method` at the first address, or what grpcurl says of its error.
    pub fn grpcurl(&self, method: &str, request: &Value) -> Result<Vec<Value>, String> {
        self.grpcurl_stream(method, std::slice::from_ref(request))
    }

    /// As [`Self::grpcurl`], with any number of requests.
    pub fn grpcurl_stream(&self, method: &str, requests: &[Value]) -> Result<Vec<Value>, String> {
        let mut body: File = tempfile::tempfile().unwrap();
        for request in requests {
            body.write_all(request.to_string().as_bytes()).unwrap();
        }
        body.rewind().unwrap();
        let mut command = self.program("grpcurl");
        command.args(["-plaintext", "-d", "@", &self.address(0), method]);
        let output = command.stdin(body).output();
        let (code, out, errors) = said(output.expect("a test begins with needs_grpcurl!"));
        let responses = serde_json::Deserializer::from_str(&out).into_iter();
        match code {
            0 => Ok(responses.map(Result::unwrap).collect()),
            _ => Err(errors),
        }
    }

    /// The last response to a call of `meguri.v1.<method>` that must succeed.
    #[track_caller]
    pub fn call(&self, method: &str, request: Value) -> Value {
        let responses = self.grpcurl(&format!("meguri.v1.{method}"), &request);
        responses.unwrap().pop().unwrap()
    }

    /// Checks that a call of `meguri.v1.<method>` fails, and that grpcurl prints all of `words`.
    #[track_caller]
    pub fn call_fails(&self, method: &str, request: Value, words: &[&str]) {
        let error = self.grpcurl(&format!("meguri.v1.{method}"), &request);
        let error = error.unwrap_err();
        assert!(words.iter().all(|word| error.contains(word)), "{error}");
    }
}
