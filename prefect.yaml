# `prefect deploy --all`, from the folder that holds this file and staplecast.toml. See docs/refresh.md.
name: staplecast

build:
  - staplecast.flows.deployment.locate_settings:
      id: settings
      file: staplecast.toml

pull: []  # the worker runs the installed package

# Set no concurrency_limit: a killed run would keep its slot. The workspace's lock keeps runs apart.
deployments:
  - name: daily
    entrypoint: staplecast.flows.daily_refresh.daily_refresh
    parameters:
      config: "{{ settings.path }}"
    schedules:
      - cron: "0 15 * * *"
        timezone: Asia/Jakarta
    work_pool:
      name: staplecast

  - name: full
    entrypoint: staplecast.flows.run_all.run_all
    parameters:
      config: "{{ settings.path }}"
    work_pool:
      name: staplecast
