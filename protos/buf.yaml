version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # The services are named for the devices.
    - SERVICE_SUFFIX
    # All four devices share one envelope, so that one piece of code hosts any of them.
    - RPC_REQUEST_RESPONSE_UNIQUE
breaking:
  use:
    - FILE
