# `prefect deploy --all`, from the folder that holds this file and staplecast.toml. See docs/refresh.md.
name: staplecast

build:
  - staplecast.flows.deployment.locate_settings:
      id: settings
      file: staplecast.toml

pull: []  # the worker runs the installed package

deployments:
  - name: daily
    entrypoint: staplecast.flows.daily_refresh.daily_refresh
    parameters:
      config: "{{ settings.path }}"
    schedules:
      - cron: "0 15 * * *"
        timezone: Asia/Jakarta
    concurrency_limit: 1
    work_pool:
      name: staplecast

  - name: full
    entrypoint: staplecast.flows.run_all.run_all
    parameters:
      config: "{{ settings.path }}"
    concurrency_limit: 1
    work_pool:
      name: staplecast
