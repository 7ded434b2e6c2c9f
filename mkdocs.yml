site_name: bfs-engine
# `make docs` gathers the pages there, laid out as in the repository, so that links work in both.
docs_dir: build/pages
site_dir: build/site
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            docstring_section_style: list
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Overview: README.md
  - Using it:
      - docs/tutorial.md
      - docs/recipes.md
      - docs/api.md
      - docs/reference.md
      - docs/command-line.md
      - docs/formats.md
      - docs/networkx.md
  - Speed and scale:
      - docs/performance.md
      - docs/tuning.md
      - docs/gpu.md
      - docs/mpi.md
      - docs/platforms.md
  - Inside:
      - docs/architecture.md
      - docs/textbook-kernels.md
      - docs/gpu-testing.md
      - CONTRIBUTING.md
      - docs/test-data.md
