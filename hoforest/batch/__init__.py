"""Reranking whole files and folders of shards, so that a killed run can go on."""
