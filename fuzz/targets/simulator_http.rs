//! The simulator's HTTP reader, on the bytes of one connection.

#![no_main]

#[path = "../../simulator/src/http/read.rs"]
mod read;

/// The part of the simulator's request that its reader uses.
#[expect(dead_code)]
struct Request {
    method: String,
    path: String,
    query: String,
    headers: Vec<(String, String)>,
    body: Vec<u8>,
}

impl Request {
    fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut rest = data;
    while let Ok((request, _)) = read::read_request(&mut rest, &mut std::io::sink()) {
        assert!(request.path.starts_with('/') && request.body.len() + rest.len() < data.len());
    }
});
