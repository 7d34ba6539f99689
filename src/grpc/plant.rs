//! `PlantService`.

use tonic::{Request, Response};

use super::Reply;
use crate::daemon::Handle;
use crate::wire::v1;

pub(super) struct Plants(pub Handle);

#[tonic::async_trait]
impl v1::plant_service_server::PlantService for Plants {
    async fn get_plant(&self, _: Request<v1::GetPlantRequest>) -> Reply<v1::GetPlantResponse> {
        Ok(Response::new(v1::GetPlantResponse { plant: Some(self.0.snapshot().plant().into()) }))
    }
}
