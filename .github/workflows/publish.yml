name: Publish

on:
  push:
    branches: [main]
  schedule:
    # Monthly, after the nightly hours in which Statistics Canada's service is locked.
    - cron: "0 16 5 * *"
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    env:
      BEAM_DATA: ${{ github.workspace }}/_build/series
      BEAM_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: make setup
      # A discontinued series must not stop the book, so the next step decides whether enough came.
      - name: Fetch the official series
        run: make data
        continue-on-error: true
      - name: Refuse to publish a simulation in place of BEAM's series
        run: .venv/bin/python -c "from beam_utils.papers import beam; assert beam.load().source.kind == 'official'"
      - run: make book
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _build/html

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
