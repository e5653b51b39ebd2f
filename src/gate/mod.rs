//! What a team configures: settings, baselines, ignore comments and shards.
