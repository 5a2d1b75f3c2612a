site_name: hyperstore
site_description: Directed hypergraphs in Neo4j, with exact answers that follow your edits
use_directory_urls: false  # so that the site can be read from a folder
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/generate.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # no web fonts: the site asks no other host for anything
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    primary: blue grey
extra_css: [theme/site.css]
extra:
  polyfills: [theme/iframe-worker.js]

markdown_extensions:
  - admonition
  - attr_list
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_section_style: list
            docstring_options:
              returns_multiple_items: false
              returns_named_value: false
              # griffe sees no signature in a NamedTuple, so tests/test_docs.py checks the parameters.
              warn_unknown_params: false
              warn_missing_types: false
            extensions: [docs/assigned_methods.py]
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/first.md
      - tutorials/metabolism.md
      - tutorials/curation.md
      - tutorials/tasks.md
      - tutorials/policy.md
      - tutorials/fault-tree.md
      - tutorials/attack-graph.md
      - tutorials/parts-list.md
      - tutorials/contacts.md
  - Questions:
      - hypergraphs.md
      - cli.md
      - source-sets.md
      - routes.md
      - projections.md
      - batches.md
      - pictures.md
      - fault-trees.md
      - multiaspect.md
  - Biology:
      - biology.md
      - flux.md
      - gap-filling.md
  - Stored graphs:
      - store.md
      - cli-edits.md
      - history.md
      - checks.md
      - service.md
  - Neo4j:
      - cypher.md
      - saved-questions.md
      - adopt.md
      - server.md
      - stored-form.md
  - Files:
      - formats.md
      - tables.md
      - models.md
      - pathways.md
      - risk-files.md
      - convert.md
  - Reference:
      - Python API: api.md
      - Commands: commands.md
      - JSON answers: json.md
      - Glossary: glossary.md
      - References: references.md
      - Performance: performance.md
  - Development:
      - architecture.md
      - testing.md
