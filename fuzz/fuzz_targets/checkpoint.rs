//! The binary formats of checkpoints and models. The input is framed with a right checksum, or the
//! fuzzer would never get past it.
#![no_main]

use surebox_search::{Checkpoint, Model};

fn framed(signature: &[u8; 8], body: &[u8]) -> Vec<u8> {
    let mut bytes = [signature, &1u32.to_le_bytes()[..], body].concat();
    bytes.extend(xxhash_rust::xxh3::xxh3_64(&bytes).to_le_bytes());
    bytes
}

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let _ = Checkpoint::from_bytes(body);
    if let Ok(state) = Checkpoint::from_bytes(&framed(b"SUREBOXC", body)) {
        assert_eq!(Checkpoint::from_bytes(&state.to_bytes()), Ok(state));
    }
    if let Ok(model) = Model::from_bytes(&framed(b"SUREBOXM", body)) {
        let copy = Model::from_bytes(&model.to_bytes()).unwrap();
        assert_eq!(copy.identity(), model.identity());
    }
});
